package dev.quiesce.benchmarks.subjects;

import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Family;
import dev.quiesce.benchmarks.results.UsageException;
import dev.quiesce.benchmarks.suite.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** The registry of subjects for the scenarios that share one resource. */
public final class Cells {
    /** The subject that protects nothing. */
    public static final String FLOOR = "unprotected";

    /** What a subject can do, which decides the scenarios that it enters beyond plain reads. */
    public enum Trait {
        /** Enters the general scenarios, which the mere other ways to read from a strategy do not. */
        GENERAL,
        /** Its writer never waits for a reader. */
        DEFERS,
        /** Has {@link Cell#synchronize}. */
        SYNCHRONIZES
    }

    private record Entry(Subject subject, Function<Payload, Cell> factory, Set<Trait> traits) {}

    private Cells() {}

    private static List<Entry> entries() {
        List<Entry> all = new ArrayList<>();
        for (Subject strategy : Subject.strategies()) {
            all.add(entry(strategy, first -> new DomainCell(strategy.name(), first), Trait.GENERAL, Trait.DEFERS));
        }
        all.add(entry(Subject.ours("swapper"), SwapperCell::new, Trait.GENERAL, Trait.DEFERS));
        all.add(entry(Subject.ours("hazptr-owner"), HazptrOwnerCell::new));
        all.add(entry(Subject.ours("rcu-readlock"), ReadLockCell::new));
        all.add(entry(Subject.ours("qsbr-bare"), BareQsbrCell::new));
        all.add(entry(Subject.ours("all-strategies"), AllStrategiesCell::new));
        all.add(entry(Subject.ours("storage"), StorageCell::new));
        all.add(entry(Subject.ours("weakref"), WeakRefCell::new));
        all.add(entry(
                Subject.peer("rwlock", Family.SHARED), ReadWriteLockCell::new, Trait.GENERAL, Trait.SYNCHRONIZES));
        all.add(entry(
                Subject.peer("stampedlock", Family.SHARED), StampedLockCell::new, Trait.GENERAL, Trait.SYNCHRONIZES));
        all.add(entry(Subject.peer("lucene", Family.SHARED), LuceneCell::new, Trait.GENERAL, Trait.DEFERS));
        all.add(entry(Subject.peer("netty", Family.SHARED), NettyCell::new, Trait.GENERAL, Trait.DEFERS));
        all.add(entry(Subject.peer("phaser", Family.SHARED), PhaserCell::new, Trait.GENERAL, Trait.SYNCHRONIZES));
        all.add(entry(Subject.peer("oporder", Family.SHARED), OpOrderCell::new, Trait.GENERAL, Trait.SYNCHRONIZES));
        all.add(scalable("ignite", IgniteCell::new));
        all.add(scalable("striped-counter", StripedCounterCell::new));
        all.add(scalable("thread-flag", ThreadFlagCell::new));
        all.add(likeForLike("striped-by-id", StripedByIdCell::new));
        all.add(likeForLike("thread-local-flag", ThreadLocalFlagCell::new));
        all.add(entry(arena(), ArenaCell::new));
        all.add(entry(Subject.floor(FLOOR), UnprotectedCell::new, Trait.GENERAL));
        return all;
    }

    /** Returns the subjects that have all of {@code traits}. */
    public static List<Subject> with(Trait... traits) {
        return entries().stream()
                .filter(entry -> entry.traits.containsAll(List.of(traits)))
                .map(Entry::subject)
                .toList();
    }

    /** Returns the shared {@code Arena}, which protects only memory and so enters few scenarios. */
    public static Subject arena() {
        return Subject.peer("arena", Family.RETRYING).needingJdk(ArenaCell.FIRST_JDK);
    }

    /** Returns the names of the general subjects whose reads depend on the fence mode. */
    public static String[] fenceSensitive() {
        return new String[] {"rcu", "hazptr", "epoch", "swapper"};
    }

    /** Returns the strategies that have grace periods. */
    public static List<Subject> rcuStrategies() {
        return Subject.strategies().stream()
                .filter(strategy -> {
                    try (ReclamationDomain domain = ReclamationDomain.create(strategy.name())) {
                        return domain instanceof RcuDomain;
                    }
                })
                .toList();
    }

    /** Creates the subject called {@code name}, holding {@code first}. */
    public static Cell create(String name, Payload first) {
        return entries().stream()
                .filter(entry -> entry.subject.name().equals(name))
                .findFirst()
                .orElseThrow(() -> UsageException.unknown(
                        "subject", name, with().stream().map(Subject::name).toList()))
                .factory
                .apply(first);
    }

    private static Entry scalable(String name, Function<Payload, Cell> factory) {
        return entry(Subject.peer(name, Family.SCALABLE), factory, Trait.GENERAL, Trait.SYNCHRONIZES);
    }

    private static Entry likeForLike(String name, Function<Payload, Cell> factory) {
        return entry(Subject.peer(name, Family.LIKE_FOR_LIKE), factory, Trait.GENERAL);
    }

    private static Entry entry(Subject subject, Function<Payload, Cell> factory, Trait... traits) {
        return new Entry(subject, factory, Set.of(traits));
    }
}
