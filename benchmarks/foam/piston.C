// A piston at the tank's right end, which moves the mesh. Its gauge stands still. It cannot restart.

#include "addToRunTimeSelectionTable.H"
#include "fixedValuePointPatchFields.H"
#include "pointPatchFieldMapper.H"

#include "delayedController.H"
#include "waterColumn.H"

namespace Foam
{
namespace
{

class Piston : public fixedValuePointPatchVectorField
{
    using Field = DimensionedField<vector, pointMesh>;

    DelayedController controller_{};
    point gauge_ = Zero;
    label lastStep_ = 0;

public:

    TypeName("piston");

    Piston(const pointPatch& patch, const Field& field, const dictionary& stated)
    :
        fixedValuePointPatchVectorField(patch, field, stated)
    {
        static constexpr double distances[] = ABSORBER_RIG_GAUGES;
        gauge_ = gAverage(patch.localPoints()) - vector(distances[0], 0, 0);
        controller_.start();
    }

    // The mesh moves first in a step, so the water is still that of the last one.
    void updateCoeffs() override
    {
        const Time& clock = db().time();
        if (clock.timeIndex() > lastStep_)
        {
            lastStep_ = clock.timeIndex();
            const volScalarField& alpha = db().lookupObject<volScalarField>("alpha.water");
            const scalar depth = WaterColumn(alpha.mesh(), gauge_, vector(1, 0, 0)).depth(alpha);
            controller_.advance(clock.value() - clock.deltaTValue(), depth - STILL_DEPTH, WaveTable(), 0);
            if (controller_.law.fault) FatalErrorInFunction << "fault " << controller_.law.fault << exit(FatalError);
            operator==(vector(controller_.position(clock.value()), 0, 0));
        }
        fixedValuePointPatchVectorField::updateCoeffs();
    }
};

using pointPatchVectorField = pointPatchField<vector>;
defineTypeNameAndDebug(Piston, 0);
addToRunTimeSelectionTable(pointPatchVectorField, Piston, dictionary);

}
}
