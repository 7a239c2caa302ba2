// Holds the mean level, by slowly draining whatever water the tank has gained.
//
// The filter cannot, since it returns the paddle to the middle. This acts on the tank's volume, which no wave changes,
// so it stays out of the loop that the design checked.
#pragma once

#include "export.H"

namespace Foam
{
namespace
{

// It holds only plain numbers, so that its bytes can be saved.
struct LevelHold
{
    // With these three, under 0.5% of another inlet's flow at the band's longest wave reaches the drain.
    static constexpr double bandwidth = LOWEST_FREQUENCY/20;
    static constexpr double smoothingTime = 0.15/bandwidth;
    static constexpr double integralTime = 6/bandwidth;

    double halfSmoothed, smoothed, integral;

    // Return the volume to drain in a second, given the excess of water.
    double outflow(const double excess, const double step)
    {
        const double share = step/(smoothingTime + step);
        halfSmoothed += share*(excess - halfSmoothed);
        smoothed += share*(halfSmoothed - smoothed);
        integral += smoothed*step/integralTime;
        return bandwidth*(smoothed + integral);
    }
};

}
}
