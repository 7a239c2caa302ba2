// A function object that records wave gauges in a table which synth measure reads with no options.
//
// Its entries:
//     origin      a point on the boundary that makes the waves
//     direction   the way that they travel
//     positions   the gauges' distances from the origin
//     file        gauges.csv by default
//     alpha       the name of the water's fraction; alpha.water by default

#include "Fstream.H"
#include "addToRunTimeSelectionTable.H"
#include "fvMeshFunctionObject.H"

#include "export.H"
#include "waterColumn.H"

namespace Foam
{
namespace
{

class Gauges : public functionObjects::fvMeshFunctionObject
{
    const point origin_;
    const vector direction_;
    const scalarList positions_;
    const fileName file_;
    const word alpha_;
    List<WaterColumn> columns_;
    autoPtr<OFstream> stream_;

    void place()
    {
        columns_.clear();
        for (const scalar position : positions_)
        {
            const point foot = origin_ + position*direction_;
            columns_.append(WaterColumn(mesh_, foot, direction_));
            if (!columns_.last().isInMesh())
            {
                FatalErrorIn(GAUGES_NAME) << "The gauge at " << foot << " is outside the mesh." << exit(FatalError);
            }
        }
    }

    // Begin the file. After a restart, it keeps the rows up to the restart's time.
    void open()
    {
        OStringStream head;
        head << "# Water depth: " << STILL_DEPTH << " m\ntime (s)";
        forAll(positions_, gauge) head << ",gauge " << gauge + 1 << " x=" << positions_[gauge] << " m (m)";

        std::string kept = head.str() + '\n';
        IFstream earlier(file_);
        std::string line;
        std::string earlierHead;
        for (int count = 0; count < 2 && std::getline(earlier.stdStream(), line); ++count) earlierHead += line + '\n';
        if (earlierHead != kept && isFile(file_)) mvBak(file_);
        while (earlierHead == kept.substr(0, earlierHead.size()) && std::getline(earlier.stdStream(), line))
        {
            if (earlier.stdStream().eof() || std::atof(line.c_str()) > time_.startTime().value() + 1e-7) break;
            kept += line + '\n';
        }
        stream_.reset(new OFstream(file_));
        stream_->stdStream() << kept;
        stream_->precision(10);
    }

public:

    TypeName(GAUGES_NAME);

    Gauges(const word& name, const Time& clock, const dictionary& stated)
    :
        fvMeshFunctionObject(name, clock, stated),
        origin_(stated.get<point>("origin")),
        direction_(normalised(stated.get<vector>("direction"))),
        positions_(stated.get<scalarList>("positions")),
        file_(clock.globalPath()/stated.getOrDefault<fileName>("file", "gauges.csv")),
        alpha_(stated.getOrDefault<word>("alpha", "alpha.water"))
    {
        place();
        if (Pstream::master()) open();
    }

    bool execute() override
    {
        return true;
    }

    bool write() override
    {
        if (mesh_.changing()) place();
        const scalarField& alpha = lookupObject<volScalarField>(alpha_);
        scalarList elevations(columns_.size());
        forAll(columns_, gauge) elevations[gauge] = columns_[gauge].depth(alpha) - STILL_DEPTH;
        if (stream_)
        {
            *stream_ << time_.value();
            for (const scalar elevation : elevations) *stream_ << ',' << elevation;
            *stream_ << endl;
        }
        return true;
    }
};

defineTypeNameAndDebug(Gauges, 0);
addToRunTimeSelectionTable(functionObject, Gauges, dictionary);

}
}
