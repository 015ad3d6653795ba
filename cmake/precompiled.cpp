// CMake needs a source to make the precompiled headers with.
