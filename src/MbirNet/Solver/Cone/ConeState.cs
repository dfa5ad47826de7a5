using MbirNet.Projection;

namespace MbirNet.Solver;

/// <summary>
/// The arrays that the primal-dual method carries from one iteration to the next. Any finite values are a valid start.
/// </summary>
internal sealed class ConeState : IDisposable
{
    /// <summary>The images among them.</summary>
    public const int Images = 3;

    private readonly ConeWorkspace workspace;
    private readonly string name;
    private readonly List<(string Name, FloatStore Store)> stores = [];

    /// <param name="frame">The shape.</param>
    /// <param name="workspace">Where they are kept.</param>
    /// <param name="name">What their files are called.</param>
    /// <param name="resumed">Whether to take the values that an earlier run left in the files.</param>
    public ConeState(ConeFrame frame, ConeWorkspace workspace, string name, bool resumed)
    {
        (this.workspace, this.name) = (workspace, name);
        try
        {
            Image = Add("image", frame.ImageLength, resumed);
            Lead = Add("lead", frame.ImageLength, resumed);
            Pull = Add("pull", frame.ImageLength, resumed);
            Duals = Add("duals", frame.DataLength, resumed);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The image z, which obeys the constraint.</summary>
    public FloatStore Image { get; }

    /// <summary>The image x that runs ahead of z: by a whole step when it is projected, and then by the relaxation.</summary>
    public FloatStore Lead { get; }

    /// <summary><c>Aᵀ·s</c>.</summary>
    public FloatStore Pull { get; }

    /// <summary>s, which tends to the weighted residual.</summary>
    public FloatStore Duals { get; }

    /// <summary>The factor on <see cref="RayBound"/>, which grows if the steps show that to be too low.</summary>
    public double Margin { get; set; } = 1;

    public bool MarginsIntact => stores.All(entry => entry.Store.MarginsIntact);

    /// <summary>Frees all but the image, whose reader can then take their place. Files stay.</summary>
    public void KeepOnlyImage() => stores.Skip(1).ToList().ForEach(entry => entry.Store.Dispose());

    /// <summary>Frees the arrays and deletes their files.</summary>
    public void Discard()
    {
        Dispose();
        stores.ForEach(entry => workspace.Discard(entry.Name));
    }

    public void Dispose() => stores.ForEach(entry => entry.Store.Dispose());

    private FloatStore Add(string part, long length, bool resumed)
    {
        string file = $"{name}-{part}";
        if (!resumed)
            workspace.Discard(file);
        stores.Add((file, workspace.Store(file, length)));
        return stores[^1].Store;
    }
}
