/* Every loop, gathered into the table that the including file names LOOPS. */
#include "bits.h"
#include "quads.h"
#include "syndrome.h"

#include "approximate.h"
#include "bch.h"
#include "bytes.h"
#include "lattice.h"
#include "ldpc.h"
#include "matcher.h"
#include "reroute.h"
#include "tracks.h"
#include "transpose.h"
#include "urns.h"
#include "walk.h"

#include "frame.h"

#define LOOP(name) .name = name,

const Loops LOOPS = {EACH_LOOP(LOOP)};
