// The patch as a paddle's face: which way it looks, how wide and deep it is, and the paddle's profile over it.
#pragma once

#include "absorber.h"
#include "export.H"
#include "waterColumn.H"

namespace Foam
{
namespace
{

// Return the integral of the paddle's displacement per unit of its motion, from the surface to this depth.
inline scalar sweptTo(const scalar depth)
{
    static constexpr double profile[][2] = ABSORBER_RIG_PROFILE;
    scalar area = 0;
    for (std::size_t point = 1; point < std::size(profile); ++point)
    {
        const double* upper = profile[point - 1];
        const double* lower = profile[point];
        const scalar height = min(depth/METRES, lower[0]) - upper[0];
        if (height > 0 && lower[0] > upper[0])
        {
            area += height*(upper[1] + (lower[1] - upper[1])*height/(2*(lower[0] - upper[0])));
        }
    }
    return METRES*METRES*area;
}


struct PaddleFace
{
    vector outward = Zero;
    point centre = Zero;
    scalar width = 0;
    scalar unevenness = 0;      // 0 for an upright plane
    scalarField bottoms, tops;  // of the faces, above the floor

    PaddleFace() = default;

    explicit PaddleFace(const fvPatch& patch)
    {
        const vector up = -normalised(gravityOf(patch.boundaryMesh().mesh()));
        const scalar area = gSum(patch.magSf()) + VSMALL;
        const vector meanNormal = gSum(patch.Sf())/area;
        outward = normalised(meanNormal - (meanNormal & up)*up);
        centre = gSum(patch.magSf()*patch.Cf())/area;
        unevenness = 1 - (meanNormal & outward);

        const pointField& corners = patch.patch().localPoints();
        const scalarField sideways(corners & (up ^ outward));
        const scalarField heights(corners & up);
        const scalar floor = gMin(heights);
        width = gMax(sideways) - gMin(sideways);
        for (const face& outline : patch.patch().localFaces())
        {
            const scalarField own(heights, outline);
            bottoms.append(min(own) - floor);
            tops.append(max(own) - floor);
        }
    }

    // Return each face's outward speed per unit of the paddle's. The profile is stretched over the depth that is
    // wet now, so that the flow through the face is exactly that which the paddle would sweep in still water.
    scalarField profile(const scalar wetDepth) const
    {
        const auto sweptAbove = [&](const scalar height) { return sweptTo(STILL_DEPTH*(1 - height/wetDepth)); };
        scalarField speeds(tops.size());
        forAll(speeds, face)
        {
            // A face above the water takes the speed at the surface.
            const scalar top = min(tops[face], wetDepth);
            const scalar bottom = min(bottoms[face], top - 1e-6*wetDepth);
            speeds[face] = (sweptAbove(bottom) - sweptAbove(top))/(top - bottom);
        }
        return speeds;
    }

    // Return 1 for the faces that hold water, fading to 0 in the air. The margin is for a surface that is smeared.
    scalarField moving(const scalar wetDepth) const
    {
        return scalarField(max(min(1.5 - (bottoms - wetDepth)/(0.04*STILL_DEPTH), scalar(1)), scalar(0)));
    }
};

}
}
