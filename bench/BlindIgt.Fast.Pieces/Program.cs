using System.Globalization;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using BlindIgt.Fast.Pieces;
using Perfolizer.Horology;

if (args is not [string save, .. var earlier])
{
    Console.Error.WriteLine(
        "Give the file to save the times in, and optionally an earlier run's. bench/run pieces does both."
    );
    return 2;
}

// In this process, because a project that BenchmarkDotNet built itself would always take today's source.
Job job = Job
    .Default.WithToolchain(InProcessEmitToolchain.Instance)
    .WithIterationTime(TimeInterval.FromMilliseconds(100))
    .WithWarmupCount(4)
    .WithIterationCount(7);
IConfig config = DefaultConfig
    .Instance.AddJob(job)
    .AddDiagnoser(MemoryDiagnoser.Default)
    .WithArtifactsPath("artifacts/pieces");
Summary summary = BenchmarkRunner.Run<PieceBenchmarks>(config);
if (summary.Reports.IsEmpty || summary.Reports.Any(report => !report.Success))
{
    return 1;
}

Dictionary<string, double> times = summary.Reports.ToDictionary(
    report =>
        $"{report.BenchmarkCase.Descriptor.WorkloadMethod.Name}, {report.BenchmarkCase.Parameters["Actions"]} actions",
    report => report.ResultStatistics!.Median
);
File.WriteAllLines(save, times.Select(entry => FormattableString.Invariant($"{entry.Key}\t{entry.Value}")));
if (earlier is [string path])
{
    Console.WriteLine("\n| Piece | Earlier, ns | Now, ns | Now / earlier |\n| --- | --- | --- | --- |");
    foreach (string[] cells in File.ReadLines(path).Select(line => line.Split('\t')))
    {
        double before = double.Parse(cells[1], CultureInfo.InvariantCulture);
        Console.WriteLine($"| {cells[0]} | {before:N0} | {times[cells[0]]:N0} | {times[cells[0]] / before:F2} |");
    }
}

return 0;
