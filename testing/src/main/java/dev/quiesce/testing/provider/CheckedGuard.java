package dev.quiesce.testing.provider;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.testing.provider.Ledger.Hold;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A guard or lease of a {@link CheckedDomain}. Under "checked" it holds what {@code protect} returned, and nothing else. */
final class CheckedGuard implements Guard {
    /** Null for a lease. */
    final @Nullable Thread owner;

    final Call opening;

    /** By hazard number. The {@link Ledger}'s lock guards it. */
    final Map<Long, Hold> holds = new HashMap<>();

    /** Written under the {@link Ledger}'s lock. */
    volatile boolean closed;

    private final CheckedDomain domain;

    /** Each unnumbered protection takes a negative number of its own. */
    private final AtomicLong lastUnnumbered = new AtomicLong();

    CheckedGuard(CheckedDomain domain, @Nullable Thread owner) {
        this.domain = domain;
        this.owner = owner;
        this.opening = new Call(owner == null ? "lease" : "enter");
    }

    @Override
    public <T extends @Nullable Object> T protect(AtomicReference<T> source) {
        requireNonNull(source, "source");
        return protectObject(lastUnnumbered.decrementAndGet(), source::get);
    }

    @Override
    public <T extends @Nullable Object> T protect(int slot, AtomicReference<T> source) {
        requireNonNull(source, "source");
        return protectObject(numbered(slot), source::get);
    }

    @Override
    public <H, T extends @Nullable Object> T protect(int slot, H holder, Function<? super H, ? extends T> read) {
        requireNonNull(read, "read");
        return protectObject(numbered(slot), () -> read.apply(holder));
    }

    private <T extends @Nullable Object> T protectObject(long slot, Supplier<T> read) {
        requireUsable();
        domain.step("before protect");
        while (true) {
            T value = read.get();
            hold(slot, value == null ? null : new Hold(value));

            // Only a retirement that came before the second load, and still stands after it, shows a fault. Other
            // objects than resources go unchecked: the link of an unlinked node may rightly lead to a retired one.
            Call retirement = value instanceof AutoCloseable ? domain.ledger.retiredAt(value) : null;
            if (read.get() != value) {
                continue;
            }
            if (value != null && retirement != null && retirement == domain.ledger.retiredAt(value)) {
                throw new IllegalStateException(
                        "This " + value.getClass().getName() + " is retired but still linked, so a reader can find it"
                                + " closed. Unlink it before you retire it",
                        retirement);
            }
            domain.step("after protect");
            return value;
        }
    }

    @Override
    public long protectHandle(int slot, LongSupplier read) {
        requireNonNull(read, "read");
        long place = numbered(slot);
        requireUsable();
        domain.step("before protectHandle");
        long handle;
        do {
            handle = read.getAsLong();
            hold(place, new Hold(handle));
        } while (read.getAsLong() != handle);
        domain.step("after protectHandle");
        return handle;
    }

    @Override
    public void clear(int slot) {
        long place = numbered(slot);
        requireUsable();
        domain.step("before clear");
        hold(place, null);
        domain.step("after clear");
    }

    /** What the number held goes before the second load, as it may under hazard pointers. */
    private void hold(long slot, @Nullable Hold hold) {
        domain.disposals.run(domain.ledger.hold(this, slot, hold));
    }

    private static long numbered(int slot) {
        if (slot < 0) {
            throw new IllegalArgumentException("slot must be 0 or more, but was " + slot);
        }
        return slot;
    }

    @Override
    public boolean belongsTo(ReclamationDomain other) {
        requireUsable();
        return other == domain;
    }

    @Override
    public void close() {
        if (closed) {
            return;
        }
        requireOwner();
        domain.step("before a guard closes");
        domain.disposals.run(domain.ledger.close(this));
        domain.step("after a guard closes");
    }

    void requireUsable() {
        if (closed) { // Pairs with Ledger.close.
            throw new IllegalStateException("This guard is closed; open a new one", opening);
        }
        requireOwner();
    }

    private void requireOwner() {
        if (owner != null && owner != Thread.currentThread()) {
            throw new IllegalStateException(
                    "This guard is for thread " + owner.getName() + " alone; use lease() to cross threads", opening);
        }
    }
}
