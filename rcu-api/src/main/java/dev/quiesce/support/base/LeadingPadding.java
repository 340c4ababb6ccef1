package dev.quiesce.support.base;

/**
 * Keeps a subclass's fields off the cache line of the object before it. HotSpot lays out a superclass's fields first,
 * so the other side is padded by a final subclass.
 */
@SuppressWarnings("unused")
public abstract class LeadingPadding {
    private int fillsTheGapAfterTheHeader;
    private long pad0, pad1, pad2, pad3, pad4, pad5, pad6;
}
