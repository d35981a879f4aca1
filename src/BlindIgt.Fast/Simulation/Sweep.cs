using System.Runtime.ExceptionServices;

namespace BlindIgt.Fast;

/// <summary>
/// Runs trials over a grid of cells on many threads, in memory that does not grow with their number. The totals are the
/// same to the bit for any thread count, any split into shards, and any interruptions.
/// </summary>
public sealed class Sweep
{
    // Threads stop this often, so that the totals always describe an unbroken run of blocks.
    private static readonly TimeSpan _round = TimeSpan.FromSeconds(0.25);

    private readonly SeriesTotals[] _totals;
    private long _nextBlock;
    private volatile bool _pausing;

    /// <summary>Starts a sweep with nothing done.</summary>
    public Sweep(SweepPlan plan)
    {
        ArgumentNullException.ThrowIfNull(plan);
        plan.Check();
        Plan = plan;
        _totals = [.. Enumerable.Repeat(SeriesTotals.Empty(plan.Metrics), plan.Cells * plan.Series)];
    }

    /// <summary>What this sweep runs.</summary>
    public SweepPlan Plan { get; }

    /// <summary>The share of this shard that is done, from 0 to 1.</summary>
    public double Progress => IsFinished ? 1 : (double)BlocksDone / Plan.Blocks;

    /// <summary>Whether every trial of this shard has run.</summary>
    public bool IsFinished => BlocksDone == Plan.Blocks;

    internal long BlocksDone { get; set; }

    internal SeriesTotals[] AllTotals => _totals;

    /// <summary>Restores a sweep from <see cref="Save"/>, to read it or to go on with it.</summary>
    /// <exception cref="InvalidDataException">The bytes are damaged, or are from a later version.</exception>
    public static Sweep Load(ReadOnlySpan<byte> checkpoint) => SweepCheckpoint.Read(checkpoint);

    /// <summary>Joins all the shards of a sweep into one finished sweep.</summary>
    /// <exception cref="ArgumentException">A shard is missing, repeated, unfinished or from another plan.</exception>
    public static Sweep Merge(IEnumerable<Sweep> shards)
    {
        ArgumentNullException.ThrowIfNull(shards);
        Sweep? whole = null;
        SweepPlan? first = null;
        var seen = new HashSet<int>();
        foreach (Sweep shard in shards)
        {
            first ??= shard.Plan with { Shard = 0 };
            whole ??= new Sweep(first with { ShardCount = 1 });
            if (Fault(shard, first, seen) is string fault)
            {
                throw new ArgumentException($"Shard {shard.Plan.Shard} {fault}.", nameof(shards));
            }

            whole.Add(0, shard._totals);
        }

        if (whole is null || seen.Count < first!.ShardCount)
        {
            throw new ArgumentException(
                $"Shard {Enumerable.Range(0, int.MaxValue).First(i => !seen.Contains(i))} is missing.",
                nameof(shards)
            );
        }

        whole.BlocksDone = whole.Plan.Blocks;
        return whole;
    }

    /// <summary>The outcomes so far of one series in one cell.</summary>
    public SeriesTotals Totals(int cell, int series)
    {
        Guard.Index(cell, Plan.Cells);
        Guard.Index(series, Plan.Series);
        return _totals[(cell * Plan.Series) + series];
    }

    /// <summary>The plan and all that is done, with a format version and a checksum. Call it between runs or from the callback of <see cref="Run"/>.</summary>
    public byte[] Save() => SweepCheckpoint.Write(this);

    /// <summary>
    /// Runs what is left. If a trial throws, the sweep goes back to its last pause and the exception is thrown here.
    /// </summary>
    /// <param name="createTrial">Makes a trial for the cell with this index. It is called on each thread that works on that cell.</param>
    /// <param name="threads">From 1 to 1,024, or 0 for one on each core.</param>
    /// <param name="onPause">Called on this thread about four times a second, while no trial runs: the place to show progress and to save.</param>
    /// <param name="cancellation">Makes the run return early, unfinished, with everything done so far kept.</param>
    public void Run(
        Func<int, Trial> createTrial,
        int threads = 0,
        Action? onPause = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(createTrial);
        Guard.InRange(threads, 0, 1024);
        Worker[] workers =
        [
            .. Enumerable
                .Range(0, threads > 0 ? threads : Environment.ProcessorCount)
                .Select(_ => new Worker(this, createTrial)),
        ];
        while (!IsFinished && !cancellation.IsCancellationRequested)
        {
            _nextBlock = BlocksDone;
            _pausing = false;
            Thread[] running = [.. workers.Select(worker => new Thread(worker.Work) { IsBackground = true })];
            Array.ForEach(running, thread => thread.Start());
            _pausing = !running[0].Join(_round);
            Array.ForEach(running, thread => thread.Join());
            workers.FirstOrDefault(worker => worker.Failure is not null)?.Failure!.Throw();
            foreach (Worker worker in workers)
            {
                while (worker.Finished.TryDequeue(out (int Cell, SeriesTotals[] Totals) part))
                {
                    Add(part.Cell * Plan.Series, part.Totals);
                }
            }

            BlocksDone = Math.Min(_nextBlock, Plan.Blocks);
            onPause?.Invoke();
        }
    }

    private static string? Fault(Sweep shard, SweepPlan first, HashSet<int> seen)
    {
        if (shard.Plan with { Shard = 0 } != first)
        {
            return "is from another plan";
        }

        if (!seen.Add(shard.Plan.Shard))
        {
            return "is repeated";
        }

        return shard.IsFinished ? null : "is unfinished";
    }

    private void Add(int start, SeriesTotals[] parts)
    {
        for (int i = 0; i < parts.Length; i++)
        {
            _totals[start + i] = _totals[start + i].Plus(parts[i]);
        }
    }

    private sealed class Worker(Sweep sweep, Func<int, Trial> createTrial)
    {
        private readonly SweepPlan _plan = sweep.Plan;
        private Tally? _tally;
        private Trial? _trial;
        private int _cell = -1;

        public Queue<(int Cell, SeriesTotals[] Totals)> Finished { get; } = new();

        public ExceptionDispatchInfo? Failure { get; private set; }

        public void Work()
        {
            try
            {
                RunBlocks(_tally ??= new Tally(_plan.Series, _plan.Metrics));
            }
            catch (Exception error)
            {
                Failure = ExceptionDispatchInfo.Capture(error);
                sweep._pausing = true;
            }
        }

        private void RunBlocks(Tally tally)
        {
            Span<RandomSource> streams = stackalloc RandomSource[SweepPlan.Block];
            for (long own; !sweep._pausing && (own = Interlocked.Increment(ref sweep._nextBlock) - 1) < _plan.Blocks;)
            {
                (long cell, long block) = Math.DivRem((own * _plan.ShardCount) + _plan.Shard, _plan.BlocksPerCell);
                if (cell != _cell)
                {
                    Hand(tally);
                    _trial = createTrial((int)cell);
                    _cell = (int)cell;
                }

                long first = block * SweepPlan.Block;
                int length = (int)Math.Min(SweepPlan.Block, _plan.Trials - first);
                for (int i = 0; i < length; i++)
                {
                    streams[i] = new RandomSource(_plan.Seed, cell, first + i);
                }

                _trial!.RunMany(streams[..length], tally);
            }

            Hand(tally);
        }

        private void Hand(Tally tally)
        {
            if (_cell >= 0)
            {
                Finished.Enqueue((_cell, [.. Enumerable.Range(0, _plan.Series).Select(tally.Totals)]));
                tally.Clear();
            }
        }
    }
}
