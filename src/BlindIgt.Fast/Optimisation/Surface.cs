namespace BlindIgt.Fast;

/// <summary>
/// One equality constraint on scaled beta, which holds tau or one weight at a value. Lengths are taken after
/// multiplying by <c>units</c>, so that they can be those of beta in its original units. The default is no constraint.
/// </summary>
internal readonly unsafe struct Surface
{
    private readonly Form _form;
    private readonly double* _units;
    private readonly int _index;
    private readonly int _other;
    private readonly double _slope;
    private readonly double _level;

    private Surface(Form form, double* units, int index, int other, double slope, double level)
    {
        _form = form;
        _index = index;
        _other = other;
        _slope = slope;
        _level = level;
        _units = units;
    }

    private enum Form
    {
        None,
        Sphere,
        Plane,
        Cone,
    }

    public bool Exists => _form != Form.None;

    /// <summary>The length is <paramref name="radius"/>. With no units, it is the length of scaled beta.</summary>
    public static Surface Sphere(double* units, double radius) => new(Form.Sphere, units, -1, 0, 0, radius);

    /// <summary>x[index] = slope x[other] + level.</summary>
    public static Surface Plane(int index, int other, double slope, double level) =>
        new(Form.Plane, null, index, other, slope, level);

    /// <summary>Coordinate <paramref name="index"/> is <paramref name="slope"/> times the length of the others.</summary>
    public static Surface Cone(double* units, int index, double slope) => new(Form.Cone, units, index, 0, slope, 0);

    /// <summary>Moves a point onto the surface. On a sloping plane, the other coordinate is kept to <paramref name="sign"/> or 0.</summary>
    public void Retract(double* point, int count, int sign)
    {
        if (_form == Form.Sphere)
        {
            double length = Length(point, count);
            Rows.Scale<Vec64>(length > 0 ? _level / length : 0, point, point, count);
            point[0] += length > 0 ? 0 : _level / Unit(0);
        }
        else if (_form == Form.Plane)
        {
            double along = (point[_other] + (_slope * (point[_index] - _level))) / (1 + (_slope * _slope));
            point[_other] = along * sign < 0 && _slope != 0 ? 0 : along;
            point[_index] = (_slope * point[_other]) + _level;
        }
        else if (_form == Form.Cone)
        {
            // Turning, and not sliding, keeps the length when the point is near the cone's axis.
            double others = Length(point, count);
            double length = double.Hypot(others, point[_index] * Unit(_index));
            double sine = 1 / double.Hypot(1, _slope);
            Rows.Scale<Vec64>(others > 0 ? length * sine / others : 0, point, point, count);
            point[(_index + 1) % count] += others > 0 ? 0 : length * sine / Unit((_index + 1) % count);
            point[_index] = length * sine * _slope / Unit(_index);
        }
    }

    /// <summary>Writes the unit normal at a point on the surface.</summary>
    public void Normal(double* point, int count, double* normal)
    {
        double length = _form == Form.Plane ? 1 : Math.Max(Length(point, count), 1e-300);
        for (int k = 0; k < count; k++)
        {
            double radial = _form == Form.Plane ? (k == _other ? 1 : 0) : point[k] * Unit(k) / length * Unit(k);
            normal[k] =
                _form == Form.Sphere ? radial
                : k == _index ? Unit(k)
                : -_slope * radial;
        }

        Rows.Scale<Vec64>(1 / VecMath.Norm(new ReadOnlySpan<double>(normal, count)), normal, normal, count);
    }

    private double Unit(int k) => _units is null ? 1 : _units[k];

    private double Length(double* point, int count)
    {
        double length = 0;
        for (int k = 0; k < count; k++)
        {
            length = k == _index ? length : double.Hypot(length, point[k] * Unit(k));
        }

        return length;
    }
}
