package dev.quiesce.benchmarks.suite;

import java.util.Locale;

/** How much is run, and for how long. */
public enum Preset {
    /** The main scenarios. Many short iterations give a tighter interval than a few long ones in the same time. */
    QUICK(new Timing(1, 8, 15, 50)),
    /** Every scenario, timed as in {@link #QUICK}. */
    ALL(QUICK.timing),
    /** Only the rows that the project's own targets need, timed as in {@link #QUICK}. */
    TARGETS(QUICK.timing),
    /** Every scenario, with more parameter values and thread counts, and errors that span several JVMs. */
    FULL(new Timing(3, 5, 5, 500)),
    /** Every scenario, only to see that it works. The figures mean nothing. */
    SMOKE(new Timing(1, 1, 1, 10));

    @SuppressWarnings("ImmutableEnumChecker") // a record of ints
    final Timing timing;

    Preset(Timing timing) {
        this.timing = timing;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
