package dev.quiesce.stress.server;

import static dev.quiesce.contract.Eventually.eventually;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.HazptrDomain;
import dev.quiesce.HazptrOwner;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Registration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;

/** The drill of any strategy. */
@SuppressWarnings("MustBeClosedChecker") // The test closes the holds.
final class DomainDrill extends Drill {
    private final ReclamationDomain domain;
    private final AtomicReference<Token> current = new AtomicReference<>(newToken());
    private CompletableFuture<Void> lastBarrier = CompletableFuture.completedFuture(null);
    private Registration registration;

    /** Linked ahead of time: from JDK 21, a lambda with no capture that is first made on a full heap fails for good. */
    private final LongSupplier handle = new AtomicLong(7)::get;

    DomainDrill(Subject subject, DomainOptions options) {
        domain = ReclamationDomain.create(subject.name(), options);
        steps.add(this::read);
        steps.add(this::writeInsideAGuard);
        steps.add(this::lease);
        steps.add(this::retireHandle);
        steps.add(this::reclaim);
        steps.add(this::await);
        holds.add(() -> protect(domain.enter()));
        holds.add(() -> protect(domain.lease()));
        if (domain instanceof RcuDomain rcu) {
            steps.add(() -> readUnderLock(rcu));
            AutoCloseable unlock = rcu::readUnlock;
            holds.add(() -> {
                rcu.readLock();
                return unlock;
            });
        }
        if (domain instanceof HazptrDomain hazptr) {
            steps.add(() -> readAsOwner(hazptr));
            holds.add(() -> {
                HazptrOwner<Token> owner = hazptr.newOwner();
                owner.getProtected(current).use();
                return owner;
            });
        }
    }

    @Override
    void arrive() {
        registration = Registration.of(domain);
    }

    @Override
    void leave() {
        registration.close();
    }

    @Override
    void write() {
        Token old = current.getAndSet(newToken());
        domain.retire(old);
        old.handedOver = true;
    }

    @Override
    int kept() {
        return 0;
    }

    private Guard protect(Guard guard) {
        guard.protect(current).use();
        return guard;
    }

    private void read() {
        try (Guard outer = domain.enter();
                Guard inner = domain.enter()) {
            outer.protect(current).use();
            inner.protect(9, current).use();
            inner.protectHandle(0, handle);
        }
    }

    private void writeInsideAGuard() {
        try (Guard guard = domain.enter()) {
            Token held = guard.protect(current);
            write();
            held.use();
        }
        registration.quiesce();
    }

    private void lease() {
        try (Guard lease = domain.lease()) {
            protect(lease);
        }
    }

    private void retireHandle() {
        Token token = newToken();
        domain.retireHandle(1, retired -> token.close(), 1);
        token.handedOver = true;
    }

    private void reclaim() {
        write();
        registration.quiesce();
        lastBarrier = domain.barrierAsync();
        domain.reclaim();
    }

    private void await() {
        write();
        domain.barrier();
    }

    private void readUnderLock(RcuDomain rcu) {
        rcu.readLock();
        try {
            current.get().use();
        } finally {
            rcu.readUnlock();
        }
    }

    private void readAsOwner(HazptrDomain hazptr) {
        try (HazptrOwner<Token> owner = hazptr.newOwner()) {
            owner.getProtected(current).use();
        }
    }

    @Override
    void close() {
        domain.close();
    }

    @Override
    void verify() {
        super.verify();
        eventually("the last barrier completes", lastBarrier::isDone);
        if (domain.stats().pending() != 0 || domain.stats().pendingBytes() != 0) {
            throw new AssertionError("Closed, and yet " + domain.stats());
        }
    }
}
