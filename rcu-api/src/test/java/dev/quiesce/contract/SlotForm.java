package dev.quiesce.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

/** The ways to protect something in a numbered slot. */
public enum SlotForm {
    REFERENCE,
    FUNCTION,
    HANDLE,
    INDEXED_HANDLE;

    private static final AtomicLong LAST_HANDLE = new AtomicLong();

    /** Protects a new resource, or a new handle that stands for it, then retires it and returns it. */
    public Resource protectAndRetire(ReclamationDomain domain, Guard guard, int slot) {
        Resource resource = new Resource();
        AtomicReference<Resource> source = new AtomicReference<>(resource);
        long handle = LAST_HANDLE.incrementAndGet();
        long[] table = {0, handle};
        switch (this) {
            case REFERENCE -> assertSame(resource, guard.protect(slot, source));
            case FUNCTION -> assertSame(resource, guard.protect(slot, source, AtomicReference::get));
            case HANDLE -> assertEquals(handle, guard.protectHandle(slot, () -> handle));
            case INDEXED_HANDLE ->
                assertEquals(handle, guard.protectHandle(slot, table, 1, (all, at) -> all[(int) at]));
        }
        if (this == REFERENCE || this == FUNCTION) {
            domain.retire(source.getAndSet(null));
        } else {
            domain.retireHandle(handle, disposed -> resource.close());
        }
        return resource;
    }
}
