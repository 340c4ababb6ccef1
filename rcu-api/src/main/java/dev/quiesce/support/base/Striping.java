package dev.quiesce.support.base;

/** Spreads threads over a few copies of something that they would otherwise contend for. */
public final class Striping {
    /** A power of two: about two for each core, up to a number that is still quick to search. */
    public static final int COUNT =
            Integer.highestOneBit(Math.min(16, 2 * Runtime.getRuntime().availableProcessors()));

    private Striping() {}

    /** Returns the current thread's stripe, which other threads may share. */
    public static int current() {
        return (int) Threads.id(Thread.currentThread()) & (COUNT - 1);
    }
}
