namespace BlindIgt.Fast.Tests;

/// <summary>Littman's (1994) grid soccer: two players on 4 x 5 squares, who move in a random order and lose the ball by running into the other.</summary>
public static class Soccer
{
    private const int Height = 4;
    private const int Width = 5;
    private static readonly (int Down, int Right)[] _steps = [(-1, 0), (1, 0), (0, 1), (0, -1), (0, 0)];

    public static (FeatureGame Game, Transitions Transitions, double[] Goals) Build()
    {
        (int A, int B, int Holder)[] states =
        [
            .. from a in Enumerable.Range(0, Height * Width)
            from b in Enumerable.Range(0, Height * Width)
            where a != b
            from holder in Enumerable.Range(0, 2)
            select (a, b, holder),
        ];
        var index = states.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        double[] goals = new double[states.Length * 25];
        List<Transition> moves = [];
        for (int i = 0; i < 2 * goals.Length; i++)
        {
            int pair = i / 2;
            int[] actions = [pair / 5 % 5, pair % 5];
            (int a, int b, int holder) = states[pair / 25];
            int[] places = [a, b];
            int goal = Move(places, ref holder, i % 2, actions);
            goal = goal != 0 ? goal : Move(places, ref holder, 1 - (i % 2), actions);
            goals[pair] += goal / 2.0;
            moves.Add(
                new(
                    pair / 25,
                    actions[0],
                    actions[1],
                    goal != 0 ? Transition.End : index[(places[0], places[1], holder)],
                    0.5
                )
            );
        }

        int[] sizes = [.. states.Select(_ => 5)];
        var game = new FeatureGame(sizes, sizes, 1, goals);
        return (game, new(game, [.. moves]), goals);
    }

    // Returns 1 or -1 for a goal.
    private static int Move(int[] places, ref int holder, int player, int[] actions)
    {
        int row = (places[player] / Width) + _steps[actions[player]].Down;
        int column = (places[player] % Width) + _steps[actions[player]].Right;
        if (column is < 0 or >= Width && row is 1 or 2 && holder == player)
        {
            return column < 0 ? 1 : -1;
        }

        if (column is >= 0 and < Width && row is >= 0 and < Height)
        {
            bool isBlocked = (row * Width) + column == places[1 - player];
            holder = isBlocked ? 1 - player : holder;
            places[player] = isBlocked ? places[player] : (row * Width) + column;
        }

        return 0;
    }
}
