#pragma once

// This is the released name of the header below.
#include "rivio/survey/dataset_check.h"
