namespace BlindIgt.Fast;

/// <summary>The linearised equilibrium conditions of a <see cref="Bimatrix"/>, in the log-probabilities and lambda, with one linear constraint.</summary>
/// <remarks>
/// The moves of the player with more actions are eliminated, which leaves a dense system for those of the other and for lambda's.
/// Its columns are those unknowns, and then what each right-hand side adds. Payoffs are centred under both strategies, so that the
/// large terms of a sharp game cancel before they are multiplied together.
/// </remarks>
internal sealed unsafe class BimatrixJacobian
{
    // A Newton step's residual, and the tangent's unit constraint.
    private const int OwnSides = 2;

    private readonly Bimatrix _game;
    private readonly Block _left;
    private readonly Block _right;
    private readonly Block _matrix;
    private readonly Block _inverses;
    private readonly Block _push;
    private readonly Block _change;
    private readonly Block _zeros;
    private int _fewPlayer;
    private nint _few;
    private nint _many;
    private nint _fewSlot;
    private nint _manySlot;
    private nint _stride;

    /// <summary>Sets aside scratch for <see cref="Differentiate"/> to take up to <paramref name="mostPushes"/> at once.</summary>
    public BimatrixJacobian(Arena arena, GameShape shape, Bimatrix game, int mostPushes)
    {
        long Few(StateLayout state) => Math.Min(state.Rows, state.Columns);
        long Stride(StateLayout state) => GaussJordan.Stride((int)Few(state) + 1 + OwnSides + mostPushes);
        long table = shape.States.Max(state => Math.Max(state.Rows, state.Columns) * Stride(state));
        _game = game;
        _left = arena.Take(table);
        _right = arena.Take(table);
        _matrix = arena.Take(shape.States.Max(state => (Few(state) + 1 + Simd.Lanes) * Stride(state)));
        _inverses = arena.Take(shape.MostSlots);
        _push = arena.Take(shape.MostSlots);
        _change = arena.Take(shape.MostSlots);
        _zeros = arena.Take(shape.MostSlots);
    }

    /// <summary>The logarithm of the size of the last system's determinant.</summary>
    public double LogDeterminant() => GaussJordan.LogDeterminant(_inverses.Slice(0, (int)_few + 1));

    /// <summary>Writes a node's Newton step, and fills in its tangent and its orientation. Returns the step's move of lambda.</summary>
    /// <param name="node">Where.</param>
    /// <param name="normal">The constraint's coefficients of the log-probabilities. The step makes it 0, and the tangent 1.</param>
    /// <param name="lambdaNormal">Its coefficient of lambda.</param>
    /// <param name="step">Receives the step.</param>
    [MethodImpl(AggressiveOptimization)]
    public double FindStep<V>(BranchNode node, double* normal, double lambdaNormal, double* step)
        where V : unmanaged, IVec<V>
    {
        Build<V>(node, normal, lambdaNormal, OwnSides);
        node.Orientation = Eliminate<V>();
        node.Slope = Read<V>(node, side: 1, _zeros, node.Tangent);
        return Read<V>(node, side: 0, _push, step);
    }

    /// <summary>Turns pushes on each action's gain into the moves of the log-probabilities at a fixed lambda, in place: a row of <paramref name="width"/> for each slot.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Differentiate<V>(BranchNode node, double* rows, nint width, int count)
        where V : unmanaged, IVec<V>
    {
        Build<V>(node, _zeros, 1, OwnSides + count);
        Rows.Centre<Vec64>(node.Probabilities + _fewSlot, _few, rows + (_fewSlot * width), width);
        Rows.Centre<Vec64>(node.Probabilities + _manySlot, _many, rows + (_manySlot * width), width);
        nint first = _few + 1 + OwnSides;
        for (nint k = 0; k < count; k++)
        {
            for (nint i = 0; i < _few; i++)
            {
                _matrix[(i * _stride) + first + k] = -rows[((_fewSlot + i) * width) + k];
            }

            for (nint j = 0; j < _many; j++)
            {
                _right[(j * _stride) + first + k] = rows[((_manySlot + j) * width) + k];
            }
        }

        Eliminate<V>();
        for (int k = 0; k < count; k++)
        {
            for (nint j = 0; j < _many; j++)
            {
                _push[_manySlot + j] = rows[((_manySlot + j) * width) + k];
            }

            Read<V>(node, OwnSides + k, _push, _push);
            for (nint slot = 0; slot < _game.Layout.SlotCount; slot++)
            {
                rows[(slot * width) + k] = _push[slot];
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Build<V>(BranchNode node, double* normal, double lambdaNormal, int sides)
        where V : unmanaged, IVec<V>
    {
        StateLayout layout = _game.Layout;
        _fewPlayer = layout.Rows <= layout.Columns ? 0 : 1;
        nint few = _few = layout.ActionsOf(_fewPlayer);
        nint many = _many = layout.ActionsOf(1 - _fewPlayer);
        nint fewSlot = _fewSlot = layout.SlotOf(_fewPlayer);
        nint manySlot = _manySlot = layout.SlotOf(1 - _fewPlayer);
        nint stride = _stride = GaussJordan.Stride((int)few + 1 + sides);
        nint padded = Simd.Pad((int)few);
        double* probabilities = node.Probabilities;
        double* gains = _game.Gains;
        double* exposures = _game.Exposures;
        double* residuals = _push;
        double lambda = node.Lambda;
        _game.Linearise<V>(node, residuals);
        for (nint c = 0; c < stride; c += V.Count)
        {
            // Past the actions every value is masked out, so any vector will do.
            nint from = c < padded ? c : 0;
            V index = V.Indices + (double)c;
            V real = V.Less(index, (double)few);
            V isLambda = V.Equal(index, (double)few);
            V isResidual = V.Equal(index, few + 1.0);
            V fewGains = V.Load(gains + fewSlot + from);
            V fewExposures = V.Load(exposures + fewSlot + from);
            V weights = (V.Load(probabilities + fewSlot + from) * lambda) & real;
            V pull = (V)(-lambda) & real;
            double* fewTable = _game.GainTable(_fewPlayer) + from;
            double* manyTable = _game.ExposureTable(1 - _fewPlayer) + from;
            for (nint j = 0, at = c, slot = manySlot; j < many; j++, slot++, at += stride)
            {
                V ofFew = V.Load(fewTable + (j * padded)) - fewGains - exposures[slot];
                V ofMany = V.Load(manyTable + (j * padded)) - fewExposures - gains[slot];
                V.MulAdd(ofFew, pull * probabilities[slot], isLambda & normal[slot]).Store(_left + at);
                V.MulAdd(ofMany, weights, (isLambda & gains[slot]) | (isResidual & residuals[slot])).Store(_right + at);
            }

            for (nint i = 0; i < few; i++)
            {
                V pushes = (isLambda & gains[fewSlot + i]) | (isResidual & residuals[fewSlot + i]);
                ((V.Equal(index, (double)i) & 1.0) - pushes).Store(_matrix + ((i * stride) + c));
            }

            V constraint =
                (real & V.Load(normal + fewSlot + from))
                | (isLambda & lambdaNormal)
                | (V.Equal(index, few + 2.0) & -1.0);
            constraint.Store(_matrix + ((few * stride) + c));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private int Eliminate<V>()
        where V : unmanaged, IVec<V>
    {
        Product.Add<V>(_left, 1, _stride, _right, _many, _matrix, _few + 1, _stride);
        return GaussJordan.Eliminate<V>(_matrix, _few + 1, _stride, _inverses);
    }

    // Writes one right-hand side's moves, given its pushes on the player with more actions, and returns lambda's.
    [MethodImpl(AggressiveOptimization)]
    private double Read<V>(BranchNode node, int side, double* pushes, double* moves)
        where V : unmanaged, IVec<V>
    {
        nint few = _few;
        double* column = _matrix + (few + 1 + side);
        double* inverses = _inverses;
        double* change = _change + _fewSlot;
        double* probabilities = node.Probabilities;
        double lambda = node.Lambda;
        Rows.Fill<V>(0, moves + _fewSlot, few);
        for (nint i = 0; i < few; i++)
        {
            double move = moves[_fewSlot + i] = -column[i * _stride] * inverses[i];
            change[i] = lambda * probabilities[_fewSlot + i] * move;
        }

        double lambdaMove = -column[few * _stride] * inverses[few];
        nint padded = Simd.Pad((int)_many);
        double* table = _game.GainTable(1 - _fewPlayer);
        V mean = default;
        for (nint b = 0, slot = _manySlot; b < padded; b += V.Count, slot += V.Count)
        {
            V move =
                Rows.Mix<V>(change, few, table + b, padded)
                + V.MulAdd(V.Load(_game.Gains + slot), lambdaMove, V.Load(pushes + slot));
            move.Store(moves + slot);
            mean = V.MulAdd(move, V.Load(probabilities + slot), mean);
        }

        mean = V.Sum(mean);
        for (nint b = 0; b < padded; b += V.Count)
        {
            ((V.Load(moves + _manySlot + b) - mean) & VecMath.FirstLanes<V>(_many - b)).Store(moves + _manySlot + b);
        }

        return lambdaMove;
    }
}
