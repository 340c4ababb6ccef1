package dev.quiesce.engine.reader;

/** A thread that never starts, and so counts as dead. Its id is fixed, so that Lincheck can repeat an execution. */
final class StandIn extends Thread {
    private final long id;

    StandIn(long id) {
        super("stand-in");
        this.id = id;
    }

    @Override
    @SuppressWarnings("deprecation") // It is what the library calls, as Java 17 has no threadId().
    public long getId() {
        return id;
    }
}
