// A wave gauge: the depth of water on a vertical line, in any mesh of convex cells.
#pragma once

#include "fvMesh.H"
#include "gravityMeshObject.H"
#include "volFields.H"

namespace Foam
{
namespace
{

inline vector gravityOf(const fvMesh& mesh)
{
    return meshObjects::gravity::New(mesh.time()).value();
}


class WaterColumn
{
    // Lines side by side over one cell's width interpolate between the cells, to within a 32nd of that width.
    static constexpr label linesInCell = 16;

    DynamicList<label> cells_;
    DynamicList<scalar> weights_;  // the length of the line in each cell
    bool isInMesh_ = true;

    // Return the length of the vertical line through this place that lies in the cell.
    static scalar lengthIn(const fvMesh& mesh, const label cell, const point& place, const vector& up)
    {
        scalar bottom = -GREAT;
        scalar top = GREAT;
        for (const label face : mesh.cells()[cell])
        {
            const vector outward = normalised(mesh.faceAreas()[face])*(mesh.faceOwner()[face] == cell ? 1 : -1);
            const scalar clearance = (mesh.faceCentres()[face] - place) & outward;
            const scalar slope = up & outward;
            if (slope > 1e-9) top = min(top, clearance/slope);
            else if (slope < -1e-9) bottom = max(bottom, clearance/slope);
            else if (clearance < 0) return 0;
        }
        return max(top - bottom, scalar(0));
    }

    // Return the furthest that a cell reaches from its centre in this direction, or against it.
    static scalar reachOf(const fvMesh& mesh, const label cell, const vector& direction)
    {
        scalar reach = 0;
        for (const label corner : mesh.cellPoints()[cell])
        {
            reach = max(reach, mag((mesh.points()[corner] - mesh.cellCentres()[cell]) & direction));
        }
        return reach;
    }

public:

    WaterColumn() = default;

    // The gauge stands at `place`, whose height is ignored. It reads nothing more than `room` behind that,
    // against the horizontal direction `along`.
    WaterColumn(const fvMesh& mesh, point place, const vector& along, const scalar room = GREAT)
    {
        const vector up = -normalised(gravityOf(mesh));
        const vector across = up ^ along;

        // A line that lay exactly in a face would count in both of its cells.
        place += 1.2345e-7*mesh.bounds().mag()*(along + across);

        DynamicList<label> near;
        scalar width = GREAT;
        forAll(mesh.cellCentres(), cell)
        {
            const vector offset = mesh.cellCentres()[cell] - place;
            const scalar reach = reachOf(mesh, cell, along);
            if (mag(offset & along) < 3*reach && mag(offset & across) <= reachOf(mesh, cell, across))
            {
                near.append(cell);
                if (lengthIn(mesh, cell, place, up) > 0) width = min(width, 2*reach);
            }
        }
        reduce(width, minOp<scalar>());
        isInMesh_ = width < GREAT;

        const scalar first = -min(width/2, room);
        for (label line = 0; line < linesInCell && isInMesh_; ++line)
        {
            const point foot = place + (first + width*(line + 0.5)/linesInCell)*along;
            scalar height = 0;
            for (const label cell : near)
            {
                if (const scalar length = lengthIn(mesh, cell, foot, up); length > 0)
                {
                    cells_.append(cell);
                    weights_.append(length/linesInCell);
                    height += length;
                }
            }
            isInMesh_ = returnReduce(height, sumOp<scalar>()) > 0;
        }
    }

    bool isInMesh() const
    {
        return isInMesh_;
    }

    // Return the depth. Every rank must call this.
    scalar depth(const scalarField& alpha) const
    {
        scalar total = 0;
        forAll(cells_, index)
        {
            total += weights_[index]*alpha[cells_[index]];
        }
        return returnReduce(total, sumOp<scalar>());
    }
};

}
}
