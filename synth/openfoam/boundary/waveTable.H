// The command and the expected reading, from a table that synth generate wrote.
#pragma once

#include "IFstream.H"
#include "error.H"
#include "export.H"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <sstream>
#include <vector>

namespace Foam
{
namespace
{

class WaveTable
{
    std::vector<double> time_, command_, expected_;

    static std::vector<std::string> cellsOf(const std::string& line)
    {
        std::vector<std::string> cells;
        std::istringstream text(line.substr(0, line.find_last_not_of(" \r") + 1));
        for (std::string cell; std::getline(text, cell, ',');) cells.push_back(cell);
        return cells;
    }

    static void refuse(const fileName& file, const std::string& reason)
    {
        FatalErrorInFunction
            << "The table " << file << ' ' << reason.c_str() << '.' << nl
            << "Write it with synth generate --csv from this boundary's design, or pass any other table through"
            << " synth export --play." << exit(FatalError);
    }

    // Return a column at this time after the first row, by a cubic whose slope does not jump at the rows.
    double interpolated(const std::vector<double>& column, const double elapsed) const
    {
        const label last = label(column.size()) - 1;
        const double place = std::clamp(elapsed/(time_.back() - time_.front()), 0.0, 1.0)*last;
        const label row = label(place);
        const double share = place - row;
        const auto at = [&](const label offset) { return column[std::clamp<label>(row + offset, 0, last)]; };
        const double slope = (at(1) - at(-1))/2;
        const double nextSlope = (at(2) - at(0))/2;
        const double rise = at(1) - at(0);
        const double bend = 3*rise - 2*slope - nextSlope;
        return at(0) + share*(slope + share*(bend + share*(slope + nextSlope - 2*rise)));
    }

public:

    WaveTable() = default;

    explicit WaveTable(const fileName& file)
    {
        IFstream stream(file);
        if (!stream.good()) refuse(file, "cannot be read");
        std::string line;
        stream.getLine(line);
        const std::vector<std::string> headers = cellsOf(line.substr(line.rfind("\xEF\xBB\xBF", 0) == 0 ? 3 : 0));

        const std::string wanted[] = {"time (s)", COMMAND_HEADER, EXPECTED_HEADER};
        std::vector<double>* columns[] = {&time_, &command_, &expected_};
        std::size_t places[3];
        for (int column = 0; column < 3; ++column)
        {
            places[column] = std::find(headers.begin(), headers.end(), wanted[column]) - headers.begin();
            if (places[column] == headers.size()) refuse(file, "has no column headed \"" + wanted[column] + '"');
        }

        for (label number = 2; std::getline(stream.stdStream(), line); ++number)
        {
            const std::vector<std::string> cells = cellsOf(line);
            for (int column = 0; column < 3 && !cells.empty(); ++column)
            {
                const char* text = cells.size() == headers.size() ? cells[places[column]].c_str() : "";
                char* end;
                columns[column]->push_back(std::strtod(text, &end));
                if (end == text || *end || !std::isfinite(columns[column]->back()))
                {
                    refuse(file, "lacks a number on line " + std::to_string(number));
                }
            }
        }

        if (time_.size() < 4) refuse(file, "has under four rows");
        const double step = (time_.back() - time_.front())/(time_.size() - 1);
        for (std::size_t row = 1; row < time_.size(); ++row)
        {
            if (!(std::abs(time_[row] - time_[row - 1] - step) < 0.01*step))
            {
                refuse(file, "has uneven times, as at " + Foam::name(time_[row]) + " s");
            }
        }
    }

    // Without a table both are 0. After its end, a table holds its last row.
    double command(const double elapsed) const
    {
        return time_.empty() ? 0 : interpolated(command_, elapsed);
    }

    double expected(const double elapsed) const
    {
        return time_.empty() ? 0 : interpolated(expected_, elapsed);
    }
};

}
}
