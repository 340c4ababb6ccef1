package dev.quiesce.support;

/** A domain for tests. Our own structures check more under it, and tell it where a rival could cut in. */
public interface Checking {
    /** Names a point at which a rival could cut in, and perhaps lets one. The caller holds no lock. */
    void step(String where);

    /** Returns whether the handle is retired, and this thread protected it only after that: another's guard keeps it. */
    boolean isProtectedTooLate(long handle);
}
