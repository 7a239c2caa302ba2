// Runs the controller at its own rate between the solver's steps, and imposes the design's delay on its output.
#pragma once

#include "absorber.h"
#include "export.H"
#include "waveTable.H"

namespace Foam
{
namespace
{

// The spline through the outputs reaches a tick and a half ahead.
constexpr double maxTimeStep = ABSORBER_RIG_DELAY - 1.5/ABSORBER_RATE_HZ;

// It holds only plain numbers, so that its bytes can be saved. Times count from the boundary's start.
struct DelayedController
{
    static constexpr long kept = long(2*ABSORBER_RIG_DELAY*ABSORBER_RATE_HZ) + 8;

    absorber_controller law;
    double outputs[kept];  // of the last ticks, in a ring
    long ticks;
    double time;           // of the last reading
    double reading;

    void start()
    {
        *this = DelayedController();
        absorber_start(&law);
    }

    // Run every tick up to this time, on readings interpolated from the last one.
    void advance(const double now, const double elevation, const WaveTable& table, const double tableStart)
    {
        for (double tick; (tick = (ticks + 1)/ABSORBER_RATE_HZ) <= now; ++ticks)
        {
            const double sensor = reading + (elevation - reading)*(tick - time)/(now - time);

            // A gauge that is late by some time is a prompt one whose table is early by as much.
            const double inTable = tick - tableStart + SENSOR_DELAY;
            outputs[(ticks + 1) % kept] =
                absorber_control(&law, SENSOR_PER_METRE*sensor, table.command(inTable), table.expected(inTable));
        }
        if (now > time)
        {
            time = now;
            reading = elevation;
        }
    }

    // Return the paddle's position at a time up to maxTimeStep after the last reading. It follows a quadratic
    // spline, since steps in its velocity would be spikes in the pressure.
    double position(const double when) const
    {
        const double place = (when - ABSORBER_RIG_DELAY)*ABSORBER_RATE_HZ;
        const long nearest = std::lround(place);
        const double offset = place - nearest;
        const auto at = [&](const long tick) { return tick > 0 ? outputs[std::min(tick, ticks) % kept] : 0.0; };
        const double earlier = 0.5*(0.5 - offset)*(0.5 - offset);
        const double later = 0.5*(0.5 + offset)*(0.5 + offset);
        const double drive = earlier*at(nearest - 1) + (1 - earlier - later)*at(nearest) + later*at(nearest + 1);
        return MOTION_PER_DRIVE*drive;
    }
};

}
}
