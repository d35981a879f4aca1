namespace BlindIgt.Fast;

/// <summary>How much more the observed frequencies vary, going by the clusters, than they would if plays were independent.</summary>
/// <param name="Ratio">The mean ratio of the variances, or 1 if no state has two clusters.</param>
/// <param name="Freedom">The degrees of freedom that it rests on.</param>
internal sealed record DesignEffect(double Ratio, double Freedom)
{
    public static DesignEffect Of(ClusterCounts clusters)
    {
        PlayCounts pooled = clusters.PooledChoices(_ => 1);
        double sum = 0;
        double free = 0;
        double freedom = 0;
        foreach (var own in clusters.Choices.GroupBy(entry => (entry.Key.State, entry.Key.Player)))
        {
            double total = own.Sum(entry => entry.Value);
            double[] shares =
            [
                .. own.GroupBy(entry => entry.Key.Cluster).Select(cluster => cluster.Sum(entry => entry.Value) / total),
            ];
            int actions = own.DistinctBy(entry => entry.Key.Action).Count();
            if (shares.Length > 1)
            {
                // Pearson's statistic of each cluster against the pooled frequencies, weighted by its share of the plays.
                double concentration = shares.Sum(share => share * share);
                double scatter =
                    own.Sum(entry =>
                        entry.Value * entry.Value / pooled.Count(own.Key.State, own.Key.Player, entry.Key.Action)
                    ) - (total * concentration);
                sum += scatter / (1 - concentration);
                free += actions - 1;
                freedom += actions > 1 ? shares.Length - 1 : 0;
            }
        }

        return new(free > 0 ? sum / free : 1, freedom);
    }
}
