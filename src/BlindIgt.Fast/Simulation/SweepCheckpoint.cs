using System.Numerics;
using System.Security.Cryptography;

namespace BlindIgt.Fast;

/// <summary>
/// The stored form of a <see cref="Sweep"/>, little-endian: the tag, the format version, the plan, the blocks done, each
/// cell's totals, and a SHA-256 of all that.
/// </summary>
internal static class SweepCheckpoint
{
    private const int Version = 1;

    private static ReadOnlySpan<byte> Tag => "BIGTSWP\n"u8;

    public static byte[] Write(Sweep sweep)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        SweepPlan plan = sweep.Plan;
        writer.Write(Tag);
        writer.Write(Version);
        Array.ForEach(
            [
                plan.Seed,
                plan.Cells,
                plan.Trials,
                plan.Series,
                plan.Metrics,
                plan.Shard,
                plan.ShardCount,
                sweep.BlocksDone,
            ],
            writer.Write
        );
        foreach (SeriesTotals totals in sweep.AllTotals)
        {
            Array.ForEach(totals.Counts, writer.Write7BitEncodedInt64);
            foreach (BigInteger sum in totals.Sums)
            {
                // Most of a sum is trailing zeros, so their count stands in for them.
                int zeros = sum.IsZero ? 0 : (int)BigInteger.TrailingZeroCount(sum);
                byte[] digits = (sum >> zeros).ToByteArray();
                writer.Write7BitEncodedInt(zeros);
                writer.Write7BitEncodedInt(digits.Length);
                writer.Write(digits);
            }
        }

        writer.Write(SHA256.HashData(bytes.ToArray()));
        return bytes.ToArray();
    }

    public static Sweep Read(ReadOnlySpan<byte> checkpoint)
    {
        int length = checkpoint.Length - SHA256.HashSizeInBytes;
        if (
            length < Tag.Length + 4
            || !checkpoint.StartsWith(Tag)
            || !checkpoint[length..].SequenceEqual(SHA256.HashData(checkpoint[..length]))
        )
        {
            throw new InvalidDataException("The checkpoint is damaged: it does not match its checksum.");
        }

        using var reader = new BinaryReader(new MemoryStream(checkpoint[Tag.Length..length].ToArray()));
        int version = reader.ReadInt32();
        if (version != Version)
        {
            throw new InvalidDataException(
                $"The checkpoint has format version {version}, and this release reads up to {Version}."
            );
        }

        try
        {
            return ReadBody(reader);
        }
        catch (Exception error)
            when (error is EndOfStreamException or ArgumentException or FormatException or OverflowException)
        {
            throw new InvalidDataException("The checkpoint is damaged: " + error.Message, error);
        }
    }

    private static Sweep ReadBody(BinaryReader reader)
    {
        int Small() => checked((int)reader.ReadInt64());
        int Bounded(int most)
        {
            if (!(reader.Read7BitEncodedInt() is int value && value >= 0 && value <= most))
            {
                throw new FormatException("a sum is too long.");
            }

            return value;
        }
        var plan = new SweepPlan(reader.ReadInt64(), Small(), reader.ReadInt64(), Small(), Small())
        {
            Shard = Small(),
            ShardCount = Small(),
        };
        var sweep = new Sweep(plan) { BlocksDone = reader.ReadInt64() };
        Guard.InRange(sweep.BlocksDone, 0, plan.Blocks);
        for (int i = 0; i < sweep.AllTotals.Length; i++)
        {
            SeriesTotals totals = sweep.AllTotals[i] = SeriesTotals.Empty(plan.Metrics);
            for (int k = 0; k < totals.Counts.Length; k++)
            {
                totals.Counts[k] = reader.Read7BitEncodedInt64();
            }

            for (int k = 0; k < totals.Sums.Length; k++)
            {
                int zeros = Bounded(4096);
                totals.Sums[k] = new BigInteger(reader.ReadBytes(Bounded(512))) << zeros;
            }
        }

        return sweep;
    }
}
