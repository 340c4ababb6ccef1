package dev.quiesce.benchmarks.results;

import java.util.Locale;

/** How a peer protects a read, which decides what it can fairly be held against. */
public enum Family {
    /** Scalable, and finds its thread's slot on each read, as a library must whose callers pass it nothing. */
    LIKE_FOR_LIKE,
    /** Each reader writes to a cache line of its own, which it has in hand. */
    SCALABLE,
    /** All readers update one word. */
    SHARED,
    /** The resource is closed under its reader, who must start again. That suits few jobs, so it sets no ratio. */
    RETRYING;

    /** Returns the family as it is printed. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
