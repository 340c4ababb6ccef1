package dev.quiesce.stress.server;

/** What the libraries call when {@link Tripwired} has loaded them, so that a test can make them fail or stop there. */
@SuppressWarnings("ImmutableEnumChecker") // Each wire is a place that a test fills.
public enum Tripwire {
    /** At each allocation, and each call that makes a collection or a stream allocate. */
    ALLOCATION,

    /** Before the system call or the slow barrier. */
    HEAVY_BARRIER,

    /** Before a look at the readers. */
    SCAN;

    private volatile Runnable action;

    /** Sets what happens here, on any thread. Null is nothing. */
    void set(Runnable next) {
        action = next;
    }

    public void trip() {
        Runnable present = action;
        if (present != null) {
            present.run();
        }
    }
}
