namespace MbirNet.Solver;

/// <summary>The prior and the constraint of a cone's objective on one grid, in attenuation per voxel.</summary>
/// <param name="Markov">The q-GGMRF prior, or null for the proximal one.</param>
/// <param name="SigmaX">The prior's scale.</param>
/// <param name="Factor">What the prior is multiplied by, beside a data term of relative weights.</param>
/// <param name="Positivity">Whether x ≥ 0.</param>
/// <param name="Relaxation">The factor on each voxel's step, or null to choose it.</param>
internal sealed record ConeModel(QGgmrf? Markov, double SigmaX, double Factor, bool Positivity, double? Relaxation)
{
    // The difference between neighbours, in units of σx, at which the prior's curvature is taken.
    private const double TypicalDifference = 0.05;

    // Edges are softer than that, and settle last, so ρ is put somewhat lower. A coarse level is there to fit the data.
    private const double FineRhoShare = 0.7, CoarseRhoShare = 1.5;

    /// <summary>What the prior's pairs between slices are multiplied by, where voxels are flat.</summary>
    public double IntersliceFactor { get; private init; } = 1;

    private double RhoShare { get; init; } = FineRhoShare;

    /// <summary>
    /// ρ. An error fades fastest where it lies between the data's curvature and the prior's, so it is put where they meet.
    /// </summary>
    /// <param name="data">The data's curvature at k cycles a voxel, times k.</param>
    public double Rho(double data)
    {
        double prior = Factor / (SigmaX * SigmaX);
        if (Markov is null)
            return Math.Max(prior, Math.Sqrt(prior * data));

        // The prior's curvature is this times k².
        var (nearest, diagonal, _) = Markov.NormalisedWeights;
        prior *= Math.Tau * Math.Tau * (nearest + (2 * diagonal)) * Markov.Curvature(TypicalDifference);
        return RhoShare * Math.Cbrt(data * data * prior);
    }

    /// <summary>The same objective for voxels twice as wide, and perhaps twice as high.</summary>
    /// <remarks>
    /// Where a large voxel stands for n small ones, a large pair stands for n/2 pairs across an edge, and along a smooth ramp for
    /// n that differ half as much: the factor meets the two halfway. A pair of slices that are not joined stands for n.
    /// </remarks>
    public ConeModel Coarser(bool joinsSlices)
    {
        int voxels = joinsSlices ? 8 : 4;
        double pairs = Markov is null ? voxels : voxels / Math.Sqrt(Math.Pow(2, 1 + Markov.P));
        return this with
        {
            SigmaX = 2 * SigmaX,
            Factor = Factor * pairs,
            IntersliceFactor = joinsSlices ? IntersliceFactor : IntersliceFactor * voxels / pairs,
            Relaxation = null,
            RhoShare = CoarseRhoShare,
        };
    }
}
