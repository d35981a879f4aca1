namespace BlindIgt.Fast.Tests;

public unsafe class ArenaTests
{
    [Fact]
    public void TheCheckedBuildIsTheOneThatWasAskedFor() =>
        Assert.Equal(Environment.GetEnvironmentVariable("EXPECTED_CHECKED") == "1", Arena.IsChecked);

    [Fact]
    public void OnlyTheCheckedBuildCatchesAnIndexPastTheEnd()
    {
        Block block = new Arena().Take(3);
        Assert.Equal(Arena.IsChecked, Record.Exception(() => block[3]) is InvalidOperationException);
        Assert.Throws<ArgumentOutOfRangeException>(() => block.Slice(2, 2).Length);
    }

    [Fact]
    public void OnlyTheCheckedBuildCatchesAWritePastThePadding()
    {
        var arena = new Arena();
        Block block = arena.Take(8);
        arena.Take(8);
        ((double*)block)[15] = 1;
        arena.Lend(this).Dispose();
        ((double*)block)[16] = 1;
        Assert.Equal(Arena.IsChecked, Record.Exception(() => arena.Lend(this).Dispose()) is InvalidOperationException);
    }
}
