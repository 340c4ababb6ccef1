package dev.quiesce.lifelock;

import dev.quiesce.Retained;
import dev.quiesce.support.base.Headroom;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A hold on a life that belongs to no thread. Of several threads that close it, exactly one releases the hold. */
final class HandedOffRef<T> implements Retained<T> {
    private final Life life;

    /** Null once closed. */
    private final AtomicReference<@Nullable T> target;

    HandedOffRef(Life life, T target) {
        this.life = life;
        this.target = new AtomicReference<>(target);
    }

    @Override
    public T get() {
        T value = target.get();
        if (value == null) {
            throw new IllegalStateException("This handed-off reference is closed; lock the WeakRef again");
        }
        return value;
    }

    @Override
    public void close() {
        Headroom.requireToClose();
        if (target.getAndSet(null) != null) {
            life.release(1);
        }
    }
}
