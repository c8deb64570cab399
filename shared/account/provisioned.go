package account

import (
	"github.com/wardroom/wardroom/shared/change"
	"github.com/wardroom/wardroom/shared/directory"
	"github.com/wardroom/wardroom/shared/table"
)

// bindProvisioned runs before an account leaves its address. A SCIM client knows someone whom it has
// invited by that address alone, and must still be able to deprovision them afterwards.
func bindProvisioned(tx *change.Tx, account *directory.Account) error {
	seats, err := table.All[directory.Seat](tx, directory.Under(account.ID, directory.SeatPrefix))
	if err != nil {
		return err
	}
	keys := make([]table.Key, len(seats))
	for i, seat := range seats {
		keys[i] = directory.ByEmail.Key(seat.WorkspaceID, account.Email)
	}
	if err := tx.Prefetch(keys...); err != nil {
		return err
	}
	for _, key := range keys {
		var described *directory.Provisioned
		alias, err := table.Peek[directory.Alias](tx, key)
		if alias != nil {
			described, err = table.Peek[directory.Provisioned](tx, directory.ProvisionedKey(alias.WorkspaceID, alias.ID))
		}
		if err != nil {
			return err
		}
		if described != nil && described.AccountID == "" {
			described.Bind(tx.Tx, account.ID)
			tx.Put(described)
		}
	}
	return nil
}
