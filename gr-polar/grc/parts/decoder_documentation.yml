List Size: the number of paths kept, 1 to 1024. 1 is successive cancellation, the fastest. A longer list makes fewer errors, above all with a CRC. Automatic, or 0, is an adaptive list of up to 32 with a CRC, and 1 without.

    Adaptive List: tries one path first, and a longer list only while it is unsure.

    Soft Values: "Any scale" needs no noise estimate. Theta is the difference of the two bits' probabilities, from -1 to 1. Always, 0 means unknown and an infinity means certain.

    Positive Means: the bit that a positive value stands for. If every frame fails, check this first.

    Arithmetic: min-sum is faster and makes more errors. It knows no confidence.

    Report Confidence: adds polar_confidence, the probability that the frame is right, and polar_evidence, how many bits likelier a codeword is than noise, wherever the block writes polar_ok.

    Least Confidence, Least Evidence: a frame below either fails, even without a CRC. Noise reaches 10 bits at most once in 1024 frames. 0 sets no limit.
