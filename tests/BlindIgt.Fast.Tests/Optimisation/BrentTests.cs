namespace BlindIgt.Fast.Tests;

public class BrentTests
{
    [Seeded(300)]
    public void ItFindsTheBottomOfASmoothOrPointedValley(Dice dice)
    {
        double bottom = dice.Normal();
        double power = dice.Pick(0.5, 1, 2, 4);
        double skew = dice.LogUniform(0.1, 10);
        double low = bottom - dice.LogUniform(1e-3, 10);
        double high = bottom + dice.LogUniform(1e-3, 10);
        var valley = new Curve(x => Math.Pow(Math.Abs(x - bottom), power) * (x < bottom ? skew : 1));
        Near.Equal(bottom, Brent.Minimise(valley, low, high, double.Lerp(low, high, dice.Uniform()), 1e-7), 2e-7);
    }

    [Fact]
    public void AParabolaTakesFarFewerReadingsThanGoldenSections()
    {
        var parabola = new Curve(x => (x - 0.3) * (x - 0.3));
        Near.Equal(0.3, Brent.Minimise(parabola, -5, 5, 4, 1e-8), 2e-8);
        Assert.InRange(parabola.Readings, 3, 10);
    }

    private sealed class Curve(Func<double, double> function) : ICurve
    {
        public int Readings { get; private set; }

        public double At(double x)
        {
            Readings++;
            return function(x);
        }
    }
}
