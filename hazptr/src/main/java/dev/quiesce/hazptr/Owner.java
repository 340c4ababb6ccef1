package dev.quiesce.hazptr;

import static java.util.Objects.requireNonNull;

import dev.quiesce.HazptrOwner;
import dev.quiesce.engine.hazard.HazardSeat;
import dev.quiesce.engine.hazard.Reads;
import dev.quiesce.support.base.Misuse;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One hazard pointer: the first place of a borrowed seat. The seat knows its domain, so swapping seats swaps both. */
final class Owner<T> implements HazptrOwner<T> {
    /** Null once closed. */
    private @Nullable Thread thread;

    private HazardSeat seat;

    Owner(Thread thread, HazardSeat seat) {
        this.thread = thread;
        this.seat = seat;
    }

    @Override
    public T getProtected(AtomicReference<T> source) {
        return Reads.intoFirst(usableSeat(), seat.clock(), source);
    }

    @Override
    public <H> T getProtected(H holder, Function<? super H, ? extends T> read) {
        return Reads.intoFirst(usableSeat(), holder, read);
    }

    @Override
    public boolean tryProtect(@Nullable T expected, AtomicReference<T> source) {
        requireNonNull(source, "source");
        set(expected);
        return keepIf(source.get() == expected);
    }

    @Override
    public <H> boolean tryProtect(@Nullable T expected, H holder, Function<? super H, ? extends T> read) {
        requireNonNull(read, "read");
        set(expected);
        return keepIf(read.apply(holder) == expected);
    }

    private boolean keepIf(boolean valid) {
        if (!valid) {
            clear();
        }
        return valid;
    }

    @Override
    public void set(@Nullable T object) {
        if (object == null) {
            clear();
        } else {
            usableSeat().publishFirst(seat.clock(), object);
        }
    }

    @Override
    public void clear() {
        usableSeat().clearFirst();
    }

    @Override
    public void swap(HazptrOwner<T> other) {
        if (!(requireNonNull(other, "other") instanceof Owner<T> that)) {
            throw new IllegalArgumentException("Cannot swap with a "
                    + other.getClass().getName() + "; both owners must come from Quiesce's hazard-pointer domains");
        }
        HazardSeat mine = usableSeat();
        seat = that.usableSeat();
        that.seat = mine;
    }

    @Override
    public void close() {
        if (thread != null) {
            usableSeat().releaseFromOwner();
            thread = null;
        }
    }

    private HazardSeat usableSeat() {
        Thread owner = thread;
        if (owner != Thread.currentThread()) {
            throw Misuse.notUsable("HazptrOwner", owner, "give each thread its own, or use lease() to cross threads");
        }
        return seat;
    }
}
