#pragma once

// This is the released name of the header below.
#include "rivio/comparison/figure.h"
