package dev.quiesce.support.base;

import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** A map key that stands for one very object, and does not keep it alive. */
public final class Identity extends WeakReference<Object> {
    private final int hash;

    public Identity(Object object) {
        this(object, null);
    }

    public Identity(Object object, @Nullable ReferenceQueue<Object> whenCollected) {
        super(object, whenCollected);
        this.hash = System.identityHashCode(object);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        Object object = get();
        return other == this || (object != null && other instanceof Identity identity && identity.refersTo(object));
    }

    @Override
    public int hashCode() {
        return hash;
    }
}
