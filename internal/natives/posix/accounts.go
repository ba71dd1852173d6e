package posix

import (
	"os"
	"strconv"
	"strings"
)

// Accounts is the path of a file that lists users or groups. Without the C library no other name
// service can be asked.
type Accounts string

// The system's lists.
const (
	Users  Accounts = "/etc/passwd"
	Groups Accounts = "/etc/group"
)

// Account is a user or a group.
type Account struct {
	Name  string
	ID    uint32
	Group uint32 // of a user
	Home  string // of a user
}

// ByID returns the first account with a number.
func (a Accounts) ByID(id uint32) (Account, bool) {
	return a.find(func(account Account) bool { return account.ID == id })
}

// ByName returns the first account with a name.
func (a Accounts) ByName(name string) (Account, bool) {
	return a.find(func(account Account) bool { return account.Name == name })
}

func (a Accounts) find(wanted func(Account) bool) (Account, bool) {
	data, _ := os.ReadFile(string(a)) // a missing file lists nobody
	for line := range strings.Lines(string(data)) {
		fields := strings.Split(strings.TrimSpace(line), ":") // name:password:id, and for a user :group:comment:home:shell
		if len(fields) < 3 || strings.HasPrefix(fields[0], "#") {
			continue
		}
		id, err := strconv.ParseUint(fields[2], 10, 32)
		account := Account{Name: fields[0], ID: uint32(id)}
		if len(fields) > 5 {
			group, _ := strconv.ParseUint(fields[3], 10, 32)
			account.Group, account.Home = uint32(group), fields[5]
		}
		if err == nil && wanted(account) {
			return account, true
		}
	}
	return Account{}, false
}
