package dev.quiesce.benchmarks.suite;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.results.Estimate;
import dev.quiesce.benchmarks.results.Family;
import dev.quiesce.benchmarks.results.Role;
import dev.quiesce.benchmarks.results.Row;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One contestant in a scenario. Its name reaches the benchmark through a {@code @Param} field called {@code subject}.
 *
 * @param only the parameter values that it needs; it has no row under others
 * @param harness what measures it in place of JMH
 * @param firstJdk on an older JDK, its rows say why they are missing
 * @param noFlag whether its JVM is started without native access, as most users start theirs
 */
public record Subject(
        String name,
        Role role,
        @Nullable Family family,
        Map<String, String> only,
        @Nullable Harness harness,
        int firstJdk,
        boolean noFlag) {
    /** The strategy for users' tests, which gives up speed on purpose. */
    private static final String NEVER_MEASURED = "checked";

    private static final List<String> OUR_STRATEGIES = List.of("rcu", "qsbr", "hazptr", "epoch");

    /** Returns one of this project's implementations. */
    public static Subject ours(String name) {
        return of(name, Role.OURS, null, null);
    }

    /** Returns something that a Java program would use instead. */
    public static Subject peer(String name) {
        return of(name, Role.PEER, null, null);
    }

    /** Returns a peer of a known family. Tables give a ratio to the best of each. */
    public static Subject peer(String name, Family family) {
        return of(name, Role.PEER, family, null);
    }

    /** Returns the same work with no protection. */
    public static Subject floor(String name) {
        return of(name, Role.FLOOR, null, null);
    }

    /** Returns a library in another language. */
    public static Subject foreign(String name, Harness harness) {
        return of(name, Role.NATIVE, null, harness);
    }

    /** Returns a subject for each strategy on the class path, those of other jars included, but for the checked ones. */
    public static List<Subject> strategies() {
        return ReclamationDomain.strategies().stream()
                .filter(strategy -> !strategy.equals(NEVER_MEASURED) && !strategy.equals(NEVER_MEASURED + "-rcu"))
                .map(Subject::ours)
                .toList();
    }

    /** Returns this subject, with rows only where {@code param} has {@code value}. */
    public Subject onlyWhere(String param, String value) {
        Map<String, String> narrowed = new HashMap<>(only);
        narrowed.put(param, value);
        return new Subject(name, role, family, Map.copyOf(narrowed), harness, firstJdk, noFlag);
    }

    /** Returns this subject, measured only from that JDK on. */
    public Subject needingJdk(int feature) {
        return new Subject(name, role, family, only, harness, feature, noFlag);
    }

    Subject withoutFlag() {
        return new Subject(name, role, family, only, harness, firstJdk, true);
    }

    /** Returns whether this is a strategy from another jar. */
    boolean isOutsider() {
        return !OUR_STRATEGIES.contains(name) && strategies().contains(this);
    }

    /** Returns the name of its rows. */
    String label() {
        return noFlag ? name + Row.NO_FLAG : name;
    }

    boolean isCalled(String labelOrRole) {
        return labelOrRole.equals(label()) || labelOrRole.equals(role.label());
    }

    /** Returns each word by which the command line can ask for it. */
    Stream<String> selectors() {
        Stream<Family> families =
                family == Family.LIKE_FOR_LIKE ? Stream.of(family, Family.SCALABLE) : Stream.ofNullable(family);
        return Stream.concat(Stream.of(name, label(), role.label()), families.map(Family::label));
    }

    Row row(Estimate score, Map<String, Double> metrics, @Nullable String fence) {
        return new Row(label(), role, score, metrics, null, family, fence);
    }

    Row absent(String why) {
        return Row.absent(label(), role, why);
    }

    private static Subject of(String name, Role role, @Nullable Family family, @Nullable Harness harness) {
        return new Subject(name, role, family, Map.of(), harness, 0, false);
    }
}
