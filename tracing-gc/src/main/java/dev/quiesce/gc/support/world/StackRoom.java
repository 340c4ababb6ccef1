package dev.quiesce.gc.support.world;

/**
 * Makes a thread that is nearly out of stack overflow before the collector changes its tables, and not halfway through.
 * The JVM has no way to ask how much is left, so this uses some.
 */
public final class StackRoom {
    /** At least 8 KiB, compiled. The collector's deepest chain of calls takes under half of that, interpreted. */
    private static final int FRAMES = 96;

    private StackRoom() {}

    /** Returns, or throws {@link StackOverflowError}. */
    public static void require() {
        long unused = descend(FRAMES, 0, 0, 0, 0, 0, 0, 0, 0);
    }

    /** The arguments are needed after the call, so that even a compiled frame must have room for them. */
    private static long descend(int frames, long a, long b, long c, long d, long e, long f, long g, long h) {
        if (frames == 0) {
            return a;
        }
        long below = descend(frames - 1, a + 1, b + 1, c + 1, d + 1, e + 1, f + 1, g + 1, h + 1);
        return ((((((below ^ a) + b) ^ c) + d) ^ e) + f) ^ g ^ (below + h);
    }
}
