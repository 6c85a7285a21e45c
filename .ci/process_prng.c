// Wine 8 lacks bcryptprimitives.dll, from which modules written in Rust take this one function.
unsigned char SystemFunction036(void *buffer, unsigned long size);  // RtlGenRandom

__declspec(dllexport) int ProcessPrng(void *buffer, unsigned long long size) {
    return SystemFunction036(buffer, size);
}
