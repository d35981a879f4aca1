namespace BlindIgt.Fast.Tests;

public unsafe class LaneSolverTests
{
    [Seeded]
    public void LaneLdlSolvesEachLaneLikeLuAndFlagsASingularOne(Dice dice) => Kernel.Check<InLanes>(dice);

    [Seeded]
    public void ATallBlocksTriangleHasItsGramMatrix(Dice dice) => Kernel.Check<Tall>(dice);

    private struct InLanes : IKernelCheck
    {
        public static void Run<V>(Dice dice, Scratch scratch)
            where V : unmanaged, IVec<V>
        {
            int size = dice.Between(2, 9);
            int singular = dice.Between(0, V.Count);
            Mat[] halves =
            [
                .. Enumerable
                    .Range(0, V.Count)
                    .Select(lane =>
                        lane == singular
                            ? Mat.Build.Dense(1, size, 1)
                            : Mat.Build.Dense(size + 3, size, dice.Normals((size + 3) * size))
                    ),
            ];
            Mat[] matrices = [.. halves.Select(half => half.Transpose() * half)];
            Mat sides = Mat.Build.Dense(size, V.Count, dice.Normals(size * V.Count));
            V* factor = (V*)
                scratch.Of(
                    Enumerable
                        .Range(0, size * size)
                        .SelectMany(i => matrices.Select(matrix => matrix[i / size, i % size]))
                        .ToArray()
                );
            double* solution = scratch.Poisoned(size * V.Count);
            Assert.Equal(((1 << V.Count) - 1) & ~(1 << singular), V.Bits(LaneLdl.Factor(factor, size)));
            LaneLdl.Solve(factor, size, (V*)scratch.Of(sides, V.Count), (V*)solution);
            foreach (int lane in Enumerable.Range(0, V.Count).Where(lane => lane != singular))
            {
                Near.Relative(
                    matrices[lane].LU().Solve(sides.Column(lane)),
                    Scratch.Read(solution + lane, size, V.Count),
                    1e-10
                );
            }
        }
    }

    private struct Tall : IKernelCheck
    {
        public static void Run<V>(Dice dice, Scratch scratch)
            where V : unmanaged, IVec<V>
        {
            int columns = dice.Between(2, 8);
            int height = dice.Between(9, 30);
            Mat a = Mat.Build.Dense(height * V.Count, columns, dice.Normals(height * V.Count * columns));
            var block = new TallBlock(new Arena(), columns, height + 1);
            double[][] rows = [.. a.EnumerateColumns().Select(_ => new double[columns])];
            for (int k = 0; k < columns; k++)
            {
                a.Column(k).ToArray().CopyTo(new Span<double>(block.Column<V>(k), a.RowCount));
            }

            for (int k = 0; k < columns - 1; k++)
            {
                block.Eliminate<V>(k, height, rows[k]);
            }

            Mat triangle = Mat.Build.DenseOfRowArrays(rows);
            Assert.Equal(triangle.UpperTriangle(), triangle);
            Near.Relative(
                (a.Transpose() * a).ToRowMajorArray()[..^1],
                (triangle.Transpose() * triangle).ToRowMajorArray()[..^1],
                1e-12
            );
        }
    }
}
