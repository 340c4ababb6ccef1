package dev.quiesce.rcu;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.GuardKind;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.concurrent.FutureTask;
import java.util.function.LongConsumer;

/** Ways to break a sound domain, each with a test of the contract suite that must notice. */
enum Fault {
    GUARD_PROTECTS_NOTHING("protectedObjectLivesUntilItsGuardCloses", "enter") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            return GuardKind.ENTERED.open(Rcu.defaultDomain());
        }
    },
    DISPOSES_TWICE("everyFormOfRetireIsDisposedOnceAndCounted", "retireHandle") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            LongConsumer disposer = (LongConsumer) args[1];
            domain.retireHandle((long) args[0], disposer.andThen(disposer));
            return null;
        }
    },
    LOSES_HANDLES("pooledObjectOrHandleIsDisposedOncePerRetirement", "retireHandle") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            return null;
        }
    },
    READER_RUNS_DISPOSERS("lastReaderDoesNotRunTheDisposer", "lease") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            domain.reclaim();
            return domain.lease();
        }
    },
    RETIRE_WAITS_FOR_READERS("retiringInsideAGuardLeavesItsProtectionAlone", "retire") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            domain.retire((AutoCloseable) args[0]);
            domain.barrier();
            return null;
        }
    },
    SWALLOWS_FAILURES("whateverADisposerThrowsGoesToTheHandlerOnce", "retireHandle") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            FutureTask<Void> quietly = new FutureTask<>(() -> ((LongConsumer) args[1]).accept((long) args[0]), null);
            domain.retire(quietly, Runnable::run);
            return null;
        }
    },
    PROMPT_ONLY_ONCE("disposalFollowsALongReadWithinAboutAHundredMilliseconds", "retire") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            long delayMillis = domain.stats().retired() == 0 ? 0 : 200;
            domain.retire((AutoCloseable) args[0], resource -> {
                Thread.sleep(delayMillis);
                resource.close();
            });
            return null;
        }
    },
    BARRIER_DOES_NOT_WAIT("barrierWaitsForReadersAndKeepsTheInterruptFlag", "barrier") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            return domain.reclaim() > 0;
        }
    },
    CLOSE_DOES_NOT_WAIT("closeWaitsForAGuardThatProtectsNothing", "close") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            new Thread(domain::close).start();
            return true;
        }
    },
    GUARD_CROSSES_THREADS("guardOnAnotherThreadThrowsAndGoesOnProtecting", "enter") {
        @Override
        Object call(ReclamationDomain domain, Object[] args) {
            return domain.lease();
        }
    };

    final String noticedBy;
    private final String replacedMethod;

    Fault(String noticedBy, String replacedMethod) {
        this.noticedBy = noticedBy;
        this.replacedMethod = replacedMethod;
    }

    /** The broken form of the replaced method. */
    abstract Object call(ReclamationDomain domain, Object[] args) throws InterruptedException;

    ReclamationDomain injectInto(ReclamationDomain domain) {
        return (ReclamationDomain) Proxy.newProxyInstance(
                Fault.class.getClassLoader(), new Class<?>[] {ReclamationDomain.class}, (proxy, method, args) -> {
                    try {
                        return method.getName().equals(replacedMethod)
                                ? call(domain, args)
                                : method.invoke(domain, args);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }
}
