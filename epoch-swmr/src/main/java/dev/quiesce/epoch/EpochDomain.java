package dev.quiesce.epoch;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.engine.diagnosis.Jars;

/**
 * Epoch-based reclamation. A guard protects all that it could reach, as under RCU. A reader may keep a {@link
 * LocalEpoch} to spare each read the search for its seat, and garbage is collected in small batches: by default
 * whenever more than 64 objects, or four for each reader, have been retired since the last collection. Any number of threads may retire at once.
 */
public sealed interface EpochDomain extends ReclamationDomain permits Epochs {
    /** Returns a new domain with default options. */
    static EpochDomain create() {
        return create(DomainOptions.defaults());
    }

    /** Returns a new domain. A reclaim threshold of {@link Integer#MAX_VALUE} turns collection by count off. */
    static EpochDomain create(DomainOptions options) {
        Jars.requireOneVersion();
        return new Epochs("epoch", requireNonNull(options, "options"), Epochs.THRESHOLD);
    }

    /**
     * Returns a handle with which this thread pins the domain. Never waits.
     *
     * @throws IllegalStateException if {@code close} has been called
     */
    @CheckReturnValue
    LocalEpoch registerReader();
}
