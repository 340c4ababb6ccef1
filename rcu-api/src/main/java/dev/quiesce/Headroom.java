package dev.quiesce;

/** Makes a nearly full stack overflow before a {@link Reloadable} takes a hold, and not where it must give it back. */
final class Headroom {
    /** At least 2 KiB when compiled: twice what {@code readAsync} takes to let go, when interpreted. */
    private static final int FRAMES = 128;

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
