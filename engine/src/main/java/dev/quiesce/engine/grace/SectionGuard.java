package dev.quiesce.engine.grace;

import dev.quiesce.HandleReader;
import dev.quiesce.engine.reader.BoundGuard;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A guard whose section protects all that it can reach, so that to protect is merely to load. */
@SuppressWarnings("NullAway") // It takes AtomicReference.get() for nullable whatever T is.
public abstract class SectionGuard extends BoundGuard {
    protected SectionGuard(Thread thread) {
        super(thread);
    }

    @Override
    public final <T extends @Nullable Object> T protect(AtomicReference<T> source) {
        requireUsable();
        return source.get();
    }

    @Override
    public final <T extends @Nullable Object> T protect(int slot, AtomicReference<T> source) {
        requireUsable(slot);
        return source.get();
    }

    @Override
    public final <H, T extends @Nullable Object> T protect(int slot, H holder, Function<? super H, ? extends T> read) {
        requireUsable(slot);
        return read.apply(holder);
    }

    @Override
    public final long protectHandle(int slot, LongSupplier read) {
        requireUsable(slot);
        return read.getAsLong();
    }

    @Override
    public final <H> long protectHandle(int slot, H holder, long index, HandleReader<? super H> read) {
        requireUsable(slot);
        return read.read(holder, index);
    }
}
