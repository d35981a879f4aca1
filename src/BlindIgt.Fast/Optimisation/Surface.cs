namespace BlindIgt.Fast;

/// <summary>
/// One equality constraint on a point. Lengths are taken after multiplying by <c>units</c>, if there are any.
/// The default is no constraint. It is a struct with a form, so that making one allocates nothing.
/// </summary>
internal readonly struct Surface
{
    private const int NoIndex = -1;
    private const double LeastLength = 1e-300;

    private readonly Form _form;
    private readonly double[]? _units;
    private readonly int _index;
    private readonly int _other;
    private readonly double _slope;
    private readonly double _level;

    private Surface(Form form, double[]? units, int index, int other, double slope, double level) =>
        (_form, _units, _index, _other, _slope, _level) = (form, units, index, other, slope, level);

    private enum Form
    {
        None,
        Sphere,
        Plane,
        Cone,
    }

    public bool Exists => _form != Form.None;

    /// <summary>The length is <paramref name="radius"/>.</summary>
    public static Surface Sphere(double radius, double[]? units = null) =>
        new(Form.Sphere, units, NoIndex, 0, 0, radius);

    /// <summary>x[index] = level.</summary>
    public static Surface Level(int index, double level) => new(Form.Plane, null, index, index, 0, level);

    /// <summary>x[index] = slope x[other].</summary>
    public static Surface Ratio(int index, int other, double slope) => new(Form.Plane, null, index, other, slope, 0);

    /// <summary>Coordinate <paramref name="index"/> is <paramref name="slope"/> times the length of the others.</summary>
    public static Surface Cone(double[] units, int index, double slope) => new(Form.Cone, units, index, 0, slope, 0);

    /// <summary>Moves a point onto the surface. On a sloping plane, the other coordinate is kept to <paramref name="sign"/> or 0.</summary>
    public void Retract(Span<double> point, int sign)
    {
        switch (_form)
        {
            case Form.Sphere:
                SetLength(point, _level, spare: 0);
                break;
            case Form.Plane:
                ProjectOntoPlane(point, sign);
                break;
            case Form.Cone:
                TurnOntoCone(point);
                break;
        }
    }

    /// <summary>Writes the unit normal at a point on the surface.</summary>
    public void Normal(ReadOnlySpan<double> point, Span<double> normal)
    {
        if (_form == Form.Plane)
        {
            normal.Clear();
            normal[_other] = -_slope;
            normal[_index] = 1;
        }
        else
        {
            double length = Math.Max(Length(point), LeastLength);
            double outwards = _form == Form.Sphere ? 1 : -_slope;
            for (int k = 0; k < point.Length; k++)
            {
                double radial = point[k] * Unit(k) / length * Unit(k);
                normal[k] = k == _index ? Unit(k) : outwards * radial;
            }
        }

        Short.Scale(1 / VecMath.Norm(normal), normal, normal);
    }

    private void ProjectOntoPlane(Span<double> point, int sign)
    {
        double along = (point[_other] + (_slope * (point[_index] - _level))) / (1 + (_slope * _slope));
        bool crossesBound = along * sign < 0 && _slope != 0;
        point[_other] = crossesBound ? 0 : along;
        point[_index] = (_slope * point[_other]) + _level;
    }

    // Turning, and not sliding, keeps the length when the point is near the cone's axis.
    private void TurnOntoCone(Span<double> point)
    {
        double others = double.Hypot(Length(point), point[_index] * Unit(_index)) / double.Hypot(1, _slope);
        SetLength(point, others, spare: (_index + 1) % point.Length);
        point[_index] = others * _slope / Unit(_index);
    }

    // A point of no length has no direction to keep, so it goes along the spare coordinate.
    private void SetLength(Span<double> point, double wanted, int spare)
    {
        double length = Length(point);
        if (length > 0)
        {
            Short.Scale(wanted / length, point, point);
        }
        else
        {
            point[spare] = wanted / Unit(spare);
        }
    }

    private double Unit(int k) => _units is null ? 1 : _units[k];

    // Of every coordinate but the constrained one.
    private double Length(ReadOnlySpan<double> point)
    {
        Span<double> others = stackalloc double[point.Length];
        for (int k = 0; k < point.Length; k++)
        {
            others[k] = k == _index ? 0 : point[k] * Unit(k);
        }

        return VecMath.Norm(others);
    }
}
