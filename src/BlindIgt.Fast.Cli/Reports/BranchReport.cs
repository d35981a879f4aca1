namespace BlindIgt.Fast.Cli;

/// <summary>What a general-sum game's branch of equilibria passed, in words and as JSON.</summary>
internal static class BranchReport
{
    public static object Json(LabelledGame game, IReadOnlyList<Landmark> landmarks)
    {
        if (!game.Game.IsGeneralSum)
        {
            return JsonOutput.Absent;
        }

        return new
        {
            Folds = Lambdas(landmarks, LandmarkKind.Fold),
            Bifurcations = Lambdas(landmarks, LandmarkKind.Bifurcation),
            States = landmarks
                .GroupBy(landmark => landmark.State)
                .Select(own => new
                {
                    Name = game.States[own.Key],
                    Folds = Lambdas(own, LandmarkKind.Fold),
                    Bifurcations = Lambdas(own, LandmarkKind.Bifurcation),
                }),
        };
    }

    /// <summary>A sentence, or none if nothing was passed.</summary>
    public static string[] Notes(LabelledGame game, IReadOnlyList<Landmark> landmarks) =>
        landmarks.Count == 0 ? [] : [$"From uniform play, the branch passed {Describe(game, landmarks)}."];

    public static string Describe(LabelledGame game, IReadOnlyList<Landmark> landmarks)
    {
        string One(Landmark landmark) =>
            $"a {landmark.Kind.Name()} at lambda {landmark.Lambda:G6}"
            + (game.HasStates ? $" in state {Words.Quote(game.States[landmark.State])}" : "");
        return landmarks.Count == 0 ? "no fold or bifurcation" : Words.List(landmarks.Select(One), 6);
    }

    private static IEnumerable<double> Lambdas(IEnumerable<Landmark> landmarks, LandmarkKind kind) =>
        landmarks.Where(landmark => landmark.Kind == kind).Select(landmark => landmark.Lambda);
}
