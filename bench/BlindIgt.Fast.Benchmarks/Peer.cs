using System.Runtime.InteropServices;

namespace BlindIgt.Fast.Benchmarks;

/// <summary>A job from bench/peers. The loop over the inputs runs in C++, so the peer pays nothing for being called from here.</summary>
internal sealed unsafe class Peer(string name, nint library, nint job, int answerCount) : IDisposable
{
    // With our AVX-512 path off, the peers' is off too.
    private static readonly (string Name, nint Handle)[] _builds =
    [
        .. (Simd.WidthInBits == 512 ? ["avx512", "avx2"] : new[] { "avx2" }).Select(build =>
            (build, NativeLibrary.Load(Path.GetFullPath($"artifacts/peers/{build}.so")))
        ),
    ];

    private readonly nint _run = NativeLibrary.GetExport(library, "job_run");

    public string Name => name;

    public double[] Answers { get; } = new double[answerCount];

    /// <summary>Every build of these makers that takes this size.</summary>
    public static Peer[] Make(
        string[] makers,
        (int, int, int) sizes,
        double[] first,
        double[] second,
        int answerCount
    ) =>
        [
            .. from maker in makers
            from build in _builds
            let job = Call(NativeLibrary.GetExport(build.Handle, maker), sizes, first, second)
            where job != 0
            select new Peer($"{maker}, {build.Name}", build.Handle, job, answerCount),
        ];

    public void Run()
    {
        fixed (double* answers = Answers)
        {
            ((delegate* unmanaged<nint, double*, void>)_run)(job, answers);
        }
    }

    public void Dispose() => ((delegate* unmanaged<nint, void>)NativeLibrary.GetExport(library, "job_free"))(job);

    private static nint Call(nint maker, (int, int, int) sizes, double[] first, double[] second)
    {
        fixed (
            double* a = first,
                b = second
        )
        {
            return ((delegate* unmanaged<int, int, int, double*, double*, nint>)maker)(
                sizes.Item1,
                sizes.Item2,
                sizes.Item3,
                a,
                b
            );
        }
    }
}
