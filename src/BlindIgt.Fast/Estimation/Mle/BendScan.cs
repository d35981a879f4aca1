namespace BlindIgt.Fast;

/// <summary>Searches the stretches of a single feature's line over which a state's branch bends back. They can be far narrower than a <see cref="LineScan"/>'s steps.</summary>
internal sealed class BendScan(Summit summit, ModelWorkspace workspace, Sample sample)
{
    private const int MostFolds = 32;
    private const int PointsOfStretch = 12;

    // A state with less than this share of the plays moves the likelihood too little to make a peak of its own.
    private const double LeastShare = 1.0 / 64;

    private readonly double[] _folds = new double[MostFolds];

    public void Run()
    {
        for (int s = 0; s < sample.Shape.States.Length; s++)
        {
            bool matters = sample.Total(s, 0) + sample.Total(s, 1) >= LeastShare * sample.Size;
            for (int sign = 1; matters && sign >= -1; sign -= 2)
            {
                int folds = sign * summit.Climber.Region.Sign < 0 ? 0 : workspace.FindFolds(s, sign, _folds);
                for (int i = 1; i < folds; i++)
                {
                    ClimbPeaks(sign * _folds[i - 1], sign * _folds[i]);
                }
            }
        }
    }

    // Near a fold beta is a parabola in the distance along the branch, so the points are spaced as a cosine is.
    private void ClimbPeaks(double from, double to)
    {
        double PointAt(int i) => double.Lerp(from, to, (1 - double.CosPi((i + 0.5) / PointsOfStretch)) / 2);
        double before = double.NegativeInfinity;
        double own = summit.Visit([PointAt(0)]);
        for (int i = 0; i < PointsOfStretch; i++)
        {
            double after = i + 1 < PointsOfStretch ? summit.Visit([PointAt(i + 1)]) : double.NegativeInfinity;
            if (own >= before && own >= after)
            {
                summit.ClimbFrom([PointAt(i)]);
            }

            before = own;
            own = after;
        }
    }
}
