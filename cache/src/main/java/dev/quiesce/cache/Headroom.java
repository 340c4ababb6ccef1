package dev.quiesce.cache;

/** Makes a nearly full stack overflow before a change begins, and not halfway through it or inside Caffeine's lock. */
final class Headroom {
    /** At least 8 KiB when compiled: twice what the deepest change takes when interpreted. */
    private static final int FRAMES = 512;

    private Headroom() {}

    static void require() {
        descend(FRAMES);
    }

    private static void descend(int frames) {
        if (frames > 0) {
            descend(frames - 1);
        }
    }
}
