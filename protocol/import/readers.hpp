#pragma once

#include <span>

#include "protocol/import/equalization.hpp"
#include "protocol/import/options.hpp"

// From the bytes of files to what they ask for. All of these throw ScriptError with the file, the line and the cause.
namespace bandsplit::importing {

/// Tells each file's format by its content. One file is for all channels; of several, each is for one channel.
Equalization readEqualization(std::span<const NamedBytes> files, const ImportOptions& options);

/// Where the reader of a format puts its stages, and how the user wants them read.
struct Destination {
    const ImportOptions& options;
    ChannelSet channels;  // those that the file is for
    Equalization& result;
};

bool isAudacity(const Source& source);
void readAudacity(const Source& source, const Destination& into);

/// Equalizer APO, whose syntax AutoEq and REW write too.
bool isApo(const Source& source);
void readApo(const Source& source, const Destination& into);

bool isMiniDsp(const Source& source);
void readMiniDsp(const Source& source, const Destination& into);

/// Adds the magnitude of the audio file at `path`. Its channels go in turn to those that are being read for.
void readImpulseResponse(const std::string& path, const Place& namedAt, const Destination& into);

/// Adds the curve that takes a measurement to its target, and returns the curve's highest level.
double addCorrection(const Source& measurement, const Destination& into);

}  // namespace bandsplit::importing
