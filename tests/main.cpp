#define BOOST_TEST_MODULE onetrip
#include <boost/test/unit_test.hpp>
