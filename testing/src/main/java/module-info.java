/** The strategies "checked" and "checked-rcu", for tests of code that uses Quiesce. */
module dev.quiesce.testing {
    requires transitive dev.quiesce;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce.testing;

    provides dev.quiesce.spi.ReclamationProvider with
            dev.quiesce.testing.provider.CheckedProvider,
            dev.quiesce.testing.provider.CheckedRcuProvider;
}
