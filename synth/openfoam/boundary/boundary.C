// A velocity boundary that absorbs waves as a paddle would, and can make them meanwhile. The mesh does not move.
//
// Its entries, all optional:
//     table       a file from synth generate, whose waves it makes
//     tableStart  the time of the table's first row; by default, the time at which the boundary first has it
//     stillDepth  the depth of still water at the gauge; by default, what the gauge reads at the start
//     holdLevel   whether to drain or refill what the tank gains or loses; true by default
//     alpha       the name of the water's fraction; alpha.water by default
// It writes its own `state` beside them, for a restart.

#include "addToRunTimeSelectionTable.H"
#include "fixedValueFvPatchFields.H"
#include "fvPatchFieldMapper.H"

#include "delayedController.H"
#include "levelHold.H"
#include "paddleFace.H"
#include "savedState.H"

#include <optional>

namespace Foam
{
namespace
{

class Absorber : public fixedValueFvPatchVectorField
{
    using Field = DimensionedField<vector, volMesh>;

    struct Entries
    {
        fileName table;
        std::optional<scalar> tableStart, stillDepth;
        bool holdLevel = true;
        word alpha = "alpha.water";
    };

    struct State
    {
        bool hasStarted;
        double start;        // the case's time then
        double stillVolume;  // of all the water
        double time;         // since the start, to which the water has been moved
        double position;     // of the paddle then
        double velocity;     // of the paddle, from then on
        double width;
        DelayedController controller;
        LevelHold level;
    };

    Entries entries_;
    State state_{};

    // These are worked out afresh in each run.
    label lastStep_ = -1;
    PaddleFace face_;
    List<WaterColumn> gauges_;
    WaveTable table_;

    template<class... Parts>
    void stop(const Parts&... parts) const
    {
        OSstream& message = FatalErrorIn(BOUNDARY_NAME);
        message << "The absorbing patch " << patch().name() << " stops the run: ";
        (message << ... << parts) << exit(FatalError);
    }

    const fvMesh& mesh() const
    {
        return internalField().mesh();
    }

    scalar wetDepth(const volScalarField& alpha) const
    {
        return gSum(patch().magSf()*patch().patchInternalField(alpha.primitiveField()))/face_.width;
    }

    scalar gaugedDepth(const volScalarField& alpha) const
    {
        scalar total = 0;
        for (const WaterColumn& gauge : gauges_) total += gauge.depth(alpha);
        return total/gauges_.size();
    }

    void placeGauges()
    {
        face_ = PaddleFace(patch());
        // This is a lean of 2.5 degrees.
        if (face_.unevenness > 1e-3) stop("it must be one upright plane, and it leans, bends or has no faces.");
        gauges_.clear();
        static constexpr double distances[] = ABSORBER_RIG_GAUGES;
        for (const double stated : distances)
        {
            const scalar distance = METRES*stated;
            const point place = face_.centre - distance*face_.outward;
            gauges_.append(WaterColumn(mesh(), place, -face_.outward, distance));
            if (!gauges_.last().isInMesh())
            {
                stop("its gauge, ", distance, " m from it at ", place, ", is outside the mesh. Clear that place, or ",
                     "change sensor.distance, and design and export again.");
            }
        }
    }

    void requireDesignedDepth(const scalar depth, const char* where) const
    {
        if (mag(depth - STILL_DEPTH) > DEPTH_TOLERANCE)
        {
            stop("the water is ", depth, " m deep at ", where, ", but the design is for ", STILL_DEPTH,
                 " m, to within ", DEPTH_TOLERANCE, " m. Set the level on a face of the cells, or change tank.depth, ",
                 "and design and export again. If the case starts with waves in it, give the entry stillDepth.");
        }
    }

    // Check the case and read the table, once in each run.
    void prepare(const volScalarField& alpha, const scalar now)
    {
        const scalar gravity = mag(gravityOf(mesh()));
        if (mag(gravity/(METRES*ABSORBER_RIG_GRAVITY) - 1) > 0.01)
        {
            stop("gravity is ", gravity, " m/s2, but the design is for ", METRES*ABSORBER_RIG_GRAVITY, ".");
        }
        if (const word& type = alpha.boundaryField()[patch().index()].type(); type != "zeroGradient")
        {
            stop(entries_.alpha, " is ", type, " on it, and must be zeroGradient, as on a wall.");
        }
        placeGauges();
        if (!entries_.stillDepth)
        {
            requireDesignedDepth(wetDepth(alpha), "the patch");
            entries_.stillDepth = gaugedDepth(alpha);
        }
        requireDesignedDepth(*entries_.stillDepth, "the gauge");
        if (!entries_.table.empty())
        {
            const fileName file = fileName(entries_.table).expand();
            table_ = WaveTable(file.isAbsolute() ? file : db().time().globalPath()/file);
            entries_.tableStart = entries_.tableStart.value_or(now);
        }
        if (!state_.hasStarted)
        {
            state_.hasStarted = true;
            state_.start = now;
            state_.stillVolume = gSum(alpha.primitiveField()*mesh().V().field());
            state_.width = face_.width;
            state_.controller.start();
        }
    }

    void requireNoFault(const scalar elevation) const
    {
        const int fault = state_.controller.law.fault;
        if (fault == ABSORBER_FAULT_OUT_OF_RANGE)
        {
            stop("its gauge reads ", elevation, " m from still water, which is more than any wave can (fault ", fault,
                 "). The solution has diverged, or the tank is filling or draining.");
        }
        if (fault)
        {
            stop("its gauge or its table gave a value that is no number, or far too large (fault ", fault, ").");
        }
    }

    // Return the water that the paddle has taken out of the tank by this time, and will give back.
    scalar borrowed(const scalar now) const
    {
        const scalar position = state_.position + state_.velocity*(now - state_.start - state_.time);
        return state_.width*sweptTo(GREAT)*position;
    }

    // Return the flow that holds the level. All such patches of the tank share it.
    scalar drain(const volScalarField& alpha, const scalar now, const scalar step)
    {
        scalar excess = gSum(alpha.primitiveField()*mesh().V().field()) - state_.stillVolume;
        label sharing = 0;
        for (const fvPatchVectorField& any : db().lookupObject<volVectorField>(internalField().name()).boundaryField())
        {
            if (const auto* absorber = dynamic_cast<const Absorber*>(&any))
            {
                excess += absorber->borrowed(now);
                sharing += absorber->entries_.holdLevel;
            }
        }
        return state_.level.outflow(excess, step)/max(sharing, 1);
    }

    // Set the velocity that moves the water on from this time, at which `alpha` holds.
    void advance(const volScalarField& alpha, const scalar now, const scalar step)
    {
        const scalar elapsed = now - state_.start;
        const scalar elevation = gaugedDepth(alpha) - *entries_.stillDepth;
        state_.controller.advance(elapsed, elevation, table_, entries_.tableStart.value_or(0) - state_.start);
        requireNoFault(elevation);

        const scalar outflow = entries_.holdLevel ? drain(alpha, now, step) : 0;
        state_.position += state_.velocity*(elapsed - state_.time);
        state_.time = elapsed;
        state_.velocity = (state_.controller.position(elapsed + step) - state_.position)/step;

        const scalar depth = wetDepth(alpha);
        if (depth < 0.1*STILL_DEPTH) stop("it has run dry.");
        const scalarField speeds(state_.velocity*face_.profile(depth) + outflow/(depth*face_.width));
        operator==(speeds*face_.moving(depth)*face_.outward);
    }

public:

    TypeName(BOUNDARY_NAME);

    Absorber(const fvPatch& patch, const Field& field)
    :
        fixedValueFvPatchVectorField(patch, field, vector::zero)
    {}

    Absorber(const fvPatch& patch, const Field& field, const dictionary& stated)
    :
        fixedValueFvPatchVectorField(patch, field, vector::zero)
    {
        fvPatchFieldBase::readDict(stated);
        readValueEntry(stated);
        stated.readIfPresent("table", entries_.table);
        stated.readIfPresent("holdLevel", entries_.holdLevel);
        stated.readIfPresent("alpha", entries_.alpha);
        if (stated.found("tableStart")) entries_.tableStart = stated.get<scalar>("tableStart");
        if (stated.found("stillDepth")) entries_.stillDepth = stated.get<scalar>("stillDepth");
        if (stated.found("state") && !restore(state_, stated.get<wordList>("state")))
        {
            stop("its saved state is damaged, or is from another export. Run the case again from its start.");
        }
    }

    Absorber(const Absorber& other, const fvPatch& patch, const Field& field, const fvPatchFieldMapper& mapper)
    :
        fixedValueFvPatchVectorField(other, patch, field, mapper),
        entries_(other.entries_),
        state_(other.state_)
    {}

    Absorber(const Absorber& other, const Field& field)
    :
        fixedValueFvPatchVectorField(other, field),
        entries_(other.entries_),
        state_(other.state_)
    {}

    Absorber(const Absorber& other)
    :
        Absorber(other, other.internalField())
    {}

    tmp<fvPatchVectorField> clone() const override
    {
        return tmp<fvPatchVectorField>(new Absorber(*this));
    }

    tmp<fvPatchVectorField> clone(const Field& field) const override
    {
        return tmp<fvPatchVectorField>(new Absorber(*this, field));
    }

    void updateCoeffs() override
    {
        const Time& clock = db().time();
        const bool isSolving = clock.timeIndex() > clock.startTimeIndex() && !clock.subCycling();
        if (isSolving && clock.timeIndex() != lastStep_ && !updated() && internalField().registered())
        {
            const scalar step = clock.deltaTValue();
            if (step > maxTimeStep*(1 + 1e-9))
            {
                stop("the time step is ", step, " s, and the design's delay allows ", maxTimeStep, " s. Lower deltaT ",
                     "and maxDeltaT, or raise actuator.delay, and design and export again.");
            }
            if (!db().foundObject<volScalarField>(entries_.alpha))
            {
                stop("the case has no field ", entries_.alpha, "; name the water's fraction in the entry alpha.");
            }

            // With outer correctors this step's flux moves the water in this step, and without them in the next.
            const bool isImplicit =
                mesh().solutionDict().subOrEmptyDict("PIMPLE").getOrDefault<label>("nOuterCorrectors", 1) > 1;
            const volScalarField& latest = db().lookupObject<volScalarField>(entries_.alpha);
            const volScalarField& alpha = isImplicit ? latest.oldTime() : latest;
            const scalar now = clock.value() - (isImplicit ? step : 0);

            if (lastStep_ < 0) prepare(alpha, now);
            else if (mesh().changing()) placeGauges();
            lastStep_ = clock.timeIndex();
            advance(alpha, now, step);
        }
        fixedValueFvPatchVectorField::updateCoeffs();
    }

    void write(Ostream& stream) const override
    {
        fvPatchVectorField::write(stream);
        const int precision = stream.precision(17);
        stream.writeEntryIfDifferent<fileName>("table", fileName(), entries_.table);
        stream.writeEntryIfDifferent<bool>("holdLevel", true, entries_.holdLevel);
        stream.writeEntryIfDifferent<word>("alpha", Entries().alpha, entries_.alpha);
        if (entries_.tableStart) stream.writeEntry("tableStart", *entries_.tableStart);
        if (entries_.stillDepth) stream.writeEntry("stillDepth", *entries_.stillDepth);
        if (state_.hasStarted) stream.writeEntry("state", wordsOf(state_));
        stream.precision(precision);
        writeValueEntry(stream);
    }
};

defineTypeNameAndDebug(Absorber, 0);
addToRunTimeSelectionTable(fvPatchVectorField, Absorber, patch);
addToRunTimeSelectionTable(fvPatchVectorField, Absorber, patchMapper);
addToRunTimeSelectionTable(fvPatchVectorField, Absorber, dictionary);

}
}
