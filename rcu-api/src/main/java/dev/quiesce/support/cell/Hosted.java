package dev.quiesce.support.cell;

/** A domain that supplies its own {@link Host}. */
public interface Hosted {
    /** Returns the host for this domain's containers. */
    Host host();
}
