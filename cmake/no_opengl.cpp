// Debian's OpenCV looks up OpenGL functions through this one, on first use of cv::ogl. rivio has no
// such use, and linking the real one would make the program depend on X11, Mesa and LLVM.
extern "C" void* glXGetProcAddressARB(const unsigned char* /*name*/) {
  return nullptr;
}
