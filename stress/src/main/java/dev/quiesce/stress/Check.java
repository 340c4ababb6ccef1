package dev.quiesce.stress;

import java.io.IOException;

/** A search for a broken promise. It runs in a JVM of its own, so that it can be aimed at real classes or at a twin. */
public interface Check {
    /** Returns the name that filters and twins use. */
    String name();

    /** Returns this check's share of a long run, relative to the others. */
    int weight();

    /** Searches for about as long as the trial says. */
    Result run(Trial trial) throws IOException, InterruptedException;
}
