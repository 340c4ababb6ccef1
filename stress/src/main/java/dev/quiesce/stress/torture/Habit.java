package dev.quiesce.stress.torture;

/** How a reader thread behaves. */
enum Habit {
    /** Reads without a pause. */
    BUSY,
    /** Sleeps between bursts, so that its seat is found idle, falls behind and has to catch up. */
    BURSTY,
    /** Reads again inside its reads, and expects the outer item to outlast the inner guards. */
    NESTED,
    /** Now and then gives up its core while it holds an item. */
    PREEMPTED,
    /** Reads a little and ends, and another thread takes its place. */
    SHORT_LIVED,
    /** The same on virtual threads, where the JDK has them. These also yield while they hold an item. */
    VIRTUAL
}
